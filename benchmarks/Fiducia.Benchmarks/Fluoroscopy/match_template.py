"""Times OpenCV's masked matchTemplate for the xray-correlation benchmark, on one thread.

Usage: match_template.py FOLDER SIDE TEMPLATE_SIDE. Reads region.f32 and templates.f32 (NaN is outside the mask) and
writes scores.f32. Then, for each line on standard input, it matches all the templates and answers with the
processor seconds that this took.
"""
import sys
import time
from pathlib import Path

import cv2
import numpy as np

cv2.setNumThreads(1)
folder, side, small = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
region = np.fromfile(folder / "region.f32", np.float32).reshape(side, side)
templates = [(np.nan_to_num(t), np.isfinite(t).astype(np.float32))
             for t in np.fromfile(folder / "templates.f32", np.float32).reshape(-1, small, small)]


def match() -> list[np.ndarray]:
    return [cv2.matchTemplate(region, template, cv2.TM_CCOEFF_NORMED, mask=mask) for template, mask in templates]


np.array(match()).tofile(folder / "scores.f32")
print(cv2.__version__, flush=True)
for _ in sys.stdin:
    start = time.process_time()
    match()
    print(time.process_time() - start, flush=True)
