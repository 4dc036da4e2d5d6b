"""Runs a topology and reads how each frame ended."""

from harness import bilayer_json, read_frames


def play_topology(command, topology, folder, words, **options):
    """Returns the summary and the rows of frames.csv. No frame may be wrong."""
    summary = bilayer_json(command, topology, *words, "--out", folder, **options)
    assert summary["frames"]["wrong"] == 0
    return summary, read_frames(folder)


def failures(rows):
    """The cause and the blamed node of each lost frame."""
    return {int(row["frame"]): (row["cause"], row["node"]) for row in rows if row["cause"]}
