"""The flight process, met by a client that knows only spacepackets and docs/link.md."""

import binascii
import re
import struct
import subprocess
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spacepackets.ccsds.spacepacket import PacketType, SequenceFlags, SpacePacketHeader

import hillframe as hf
from hillframe.core.binding import native_folder
from hillframe.core.link import APIDS
from support import ROOT, assert_close, tandem

ROWS = re.findall(r"^\| (\d+) \| `(\w+)` \| (\d+) \|", (ROOT / "docs/link.md").read_text(), re.M)
APID = {name: int(number) for number, name, _ in ROWS}
BYTES = {int(number): int(size) for number, _, size in ROWS}


def packet(name, payload, count=0):
    body = (
        bytes(SpacePacketHeader(PacketType.TC, APID[name], count, len(payload) + 1).pack())
        + payload
    )
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)


def decode(data):
    while data:
        header = SpacePacketHeader.unpack(data)
        whole, data = data[: header.packet_len], data[header.packet_len :]
        assert binascii.crc_hqx(whole, 0xFFFF) == 0
        assert (header.packet_len, header.seq_flags) == (
            BYTES[header.apid],
            SequenceFlags.UNSEGMENTED,
        )
        assert (header.packet_type == PacketType.TC) == (header.apid < 48)
        yield header, whole[6:-2]


def payloads(data, name):
    return [payload for header, payload in decode(data) if header.apid == APID[name]]


def serve(data):
    flight = native_folder() / "hillframe-flight"
    return subprocess.run([flight], input=data, capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    path = tmp_path_factory.mktemp("link") / "flight.zip"
    result = hf.run(tandem(duration_s=6000), "process", record=path)
    with zipfile.ZipFile(path) as archive:
        data, up, down = archive.read("0.bin"), b"", b""
    while data:
        sent, received = struct.unpack_from(">II", data)
        up, down = up + data[8 : 8 + sent], down + data[8 + sent : 8 + sent + received]
        data = data[8 + sent + received :]
    return result, up, down


def test_the_table_has_every_packet():
    assert APID == APIDS


def test_burns_and_telemetry_decode_to_the_result(recorded):
    result, _, down = recorded
    burns = np.array([struct.unpack(">I4d", payload) for payload in payloads(down, "burn")])
    assert_close(burns[:, 1], result.telemetry["tdx.burn_time_s"], 0.0)
    assert_close(burns[:, 2:], result.telemetry["tdx.burn_commanded_rtn_m_s"], 0.0)
    states = [struct.unpack_from(">I7d", payload)[2:] for payload in payloads(down, "telemetry")]
    assert_close(states, result.telemetry["tdx.estimated_rtn"], 0.0)
    counts = [header.seq_count for header, _ in decode(down) if header.apid == APID["step_report"]]
    assert counts == list(range(6001))


def test_a_client_of_its_own_can_fly_it(recorded):
    (start,) = payloads(recorded[1], "start")
    reply = serve(
        packet("start", start)
        + packet("chief_fix", struct.pack(">7d", 5, 7e6, 0, 0, 0, 7546, 0))
        + packet("relative_position", struct.pack(">4d", 5, 10, 200, 30))
        + packet("step", struct.pack(">dI??", 5, 0, True, False))
    )
    (telemetry,) = payloads(reply, "telemetry")
    assert_close(struct.unpack_from(">I4d", telemetry), [1, 5, 10, 200, 30], 1e-9)


@given(st.binary(max_size=300), st.integers(0, 11))
def test_the_next_packet_is_found_after_garbage(garbage, cut):
    poll = packet("poll", (7).to_bytes(4))
    (status,) = payloads(serve(garbage + poll[:cut] + poll), "status")
    number, *_, discarded = struct.unpack_from(">7I", status)
    assert (number, discarded) == (7, len(garbage) + cut)


def test_lost_and_repeated_packets_are_counted():
    polls = b"".join(packet("poll", bytes(4), count) for count in (0, 1, 1, 5))
    assert struct.unpack_from(">9I", payloads(serve(polls), "status")[-1])[5:] == (4, 0, 3, 1)
