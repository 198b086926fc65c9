import sys

run = {"thickness": float(sys.argv[1])}
if run["thickness"] in (3, 5):
    sys.exit(f"error: no mesh at {run['thickness']}")
print(f"loss = {20 / run['thickness']}")
