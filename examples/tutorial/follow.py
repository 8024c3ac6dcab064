import math

import hillframe as hf


def follow(view: hf.View) -> hf.Burn | None:
    if view.time < view.memory[0]:
        return None
    view.memory[0] = view.time + math.pi / view.n_rad_s  # wait half an orbit
    ahead_m = view.roe_m[1] - view.target_roe_m[1]
    raise_m = ahead_m / (3 * math.pi) - view.roe_m[0]  # a higher orbit falls behind
    return hf.Burn(view.time, [0, view.n_rad_s * raise_m / 2, 0])
