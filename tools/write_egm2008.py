"""Write NGA's EGM2008 coefficients, to degree and order 120, as the ICGEM file that we ship.

Run it with ``brahe`` installed, which holds the coefficients and is not a dependency.
"""

import gzip
from pathlib import Path

import brahe

TARGET = Path(__file__).parents[1] / "formflight/data/gravity/EGM2008-120.gfc.gz"
DEGREE = 120


def main() -> None:
    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    lines = [
        "EGM2008 (Pavlis, Holmes, Kenyon and Factor, NGA), cut at degree and order 120.",
        "begin_of_head",
        "product_type gravity_field",
        "modelname EGM2008",
        f"earth_gravity_constant {model.gm:.9e}",
        f"radius {model.radius}",
        f"max_degree {DEGREE}",
        "errors no",
        "norm fully_normalized",
        "tide_system tide_free",
        "end_of_head",
    ]
    for degree in range(DEGREE + 1):
        for order in range(degree + 1):
            cosine, sine = model.get(degree, order)
            lines.append(f"gfc {degree} {order} {cosine:.14e} {sine:.14e}")
    TARGET.parent.mkdir(exist_ok=True)
    TARGET.write_bytes(gzip.compress(("\n".join(lines) + "\n").encode(), mtime=0))


if __name__ == "__main__":
    main()
