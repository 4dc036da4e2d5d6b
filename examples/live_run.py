"""A live network of three daemons. The relay loses its link for a while, and gets it back."""

import bilayer

RELAY_LINK = "nodes.src.to.r1.snr_db"

with bilayer.Testbed("short-frames", set={"traffic": {"frames_per_second": 100}}) as bed:
    bed.wait(frames=20)
    lost = bed.set({RELAY_LINK: -5})["frame"]  # the first frame that the change governs
    bed.wait(frames=lost + 20)
    back = bed.set({RELAY_LINK: 4.4})["frame"]
    bed.wait(frames=back + 20)
    frames = bed.stop().frames

parts = {"before": frames[:lost], "during": frames[lost:back], "after": frames[back:]}
for name, part in parts.items():
    outage, causes = (part.outcome == "outage").mean(), sorted(set(part.cause.dropna()))
    print(f"{name}: outage {outage:.2f} in {len(part)} frames, causes {causes}")
