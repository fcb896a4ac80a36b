"""Print where Pixar's library finds the joints: python usd.py FILE FRAME..."""

import json
import sys

from pxr import Usd, UsdGeom, UsdSkel

stage = Usd.Stage.Open(sys.argv[1])
(skeleton,) = (UsdSkel.Skeleton(prim) for prim in stage.Traverse() if prim.IsA(UsdSkel.Skeleton))
cache = UsdSkel.Cache()
query = cache.GetSkelQuery(skeleton)
names = [path.split("/")[-1] for path in query.GetJointOrder()]
poses = [query.ComputeJointWorldTransforms(UsdGeom.XformCache(float(frame))) for frame in sys.argv[2:]]
print(json.dumps([{name: list(m.ExtractTranslation()) for name, m in zip(names, pose, strict=True)} for pose in poses]))
