from hillframe.cli.app import main

main()
