"""Writes tests/fixtures/every_joint.osim: a made-up chain with each joint and function we read."""

from pathlib import Path

KNOTS = "<x>-1 -0.6 -0.1 0.3 0.8 1.1</x><y>0.02 -0.03 0.01 0.05 0.04 -0.02</y>"


def axis(name: str, coordinate: str, direction: str, function: str, body: str) -> str:
    return (
        f'\n  <TransformAxis name="{name}"><coordinates>{coordinate}</coordinates>'
        f'<axis>{direction}</axis><{function} name="function">{body}</{function}></TransformAxis>'
    )


def custom_axes() -> str:
    gcv = f"<half_order>3</half_order><error_variance>0</error_variance>{KNOTS}"
    gcv += "<weights>1 1 1 1 1 1</weights><coefficients>0 0 0 0 0 0</coefficients>"
    inner = f"<function><SimmSpline>{KNOTS}</SimmSpline></function><scale>1.5</scale>"
    axes = [
        axis(
            "rotation1",
            "j11_0",
            "0 0.6 0.8",
            "LinearFunction",
            "<coefficients>-1 0.2</coefficients>",
        ),
        axis(
            "rotation2",
            "j11_1",
            "1 0 0",
            "PolynomialFunction",
            "<coefficients>0.2 1 0</coefficients>",
        ),
        axis("rotation3", "", "0 1 0", "Constant", "<value>0.3</value>"),
        axis("translation1", "j11_0", "1 0 0", "MultiplierFunction", inner),
        axis("translation2", "j11_0", "0 1 0", "GCVSpline", gcv),
        axis("translation3", "j11_1", "0 0 1", "PiecewiseLinearFunction", KNOTS),
    ]
    return f"<SpatialTransform>{''.join(axes)}</SpatialTransform>"


# The class, its coordinates, its own properties, and the parent body.
JOINTS = [
    ("FreeJoint", 6, "", -1),
    ("PinJoint", 1, "", 0),
    ("BallJoint", 3, "", 1),
    ("UniversalJoint", 2, "", 0),
    ("SliderJoint", 1, "", 3),
    ("WeldJoint", 0, "", 4),
    ("GimbalJoint", 3, "", 5),
    ("PlanarJoint", 3, "", 0),
    ("EllipsoidJoint", 3, "<radii_x_y_z>0.1 0.2 0.15</radii_x_y_z>", 7),
    (
        "ConstantCurvatureJoint",
        3,
        "<length>0.2</length><neutral_angle_x_z_y>0.1 0.2 0</neutral_angle_x_z_y>",
        0,
    ),
    ("UniversalJoint", 2, "", 9),
    ("CustomJoint", 2, custom_axes(), 2),
    ("PinJoint", 1, "", 10),
]
REVERSED = 10


def frame(name: str, body: int, seed: int) -> str:
    parent = "/ground" if body < 0 else f"/bodyset/b{body}"
    numbers = [((seed * 7 + k * 5) % 11 - 5) / 25 for k in range(6)]
    return (
        f'\n  <PhysicalOffsetFrame name="{name}"><socket_parent>{parent}</socket_parent>'
        f"<translation>{numbers[0]} {numbers[1]} {numbers[2]}</translation>"
        f"<orientation>{numbers[3]} {numbers[4]} {numbers[5]}</orientation></PhysicalOffsetFrame>"
    )


def joint(index: int) -> str:
    kind, count, properties, parent = JOINTS[index]
    base, moving = ("outer", "inner") if index == REVERSED else ("inner", "outer")
    limit = 0.7 if kind == "ConstantCurvatureJoint" else 1.4
    coordinates = "".join(
        f'<Coordinate name="j{index}_{i}"><range>-{limit} {limit}</range></Coordinate>'
        for i in range(count)
    )
    return (
        f'<{kind} name="j{index}"><socket_parent_frame>{base}</socket_parent_frame>'
        f"<socket_child_frame>{moving}</socket_child_frame>"
        f"\n  <coordinates>{coordinates}</coordinates>"
        f"<frames>{frame('inner', parent, index)}{frame('outer', index, index + 4)}</frames>"
        f"{properties}</{kind}>\n"
    )


def main() -> None:
    bodies = "".join(
        f'<Body name="b{i}"><mass>1</mass><inertia>0.1 0.1 0.1 0 0 0</inertia></Body>\n'
        for i in range(len(JOINTS))
    )
    joints = "".join(map(joint, range(len(JOINTS))))
    coupler = (
        '<CoordinateCouplerConstraint name="across_branches"><coupled_coordinates_function>'
        "<PolynomialFunction><coefficients>0.2 0.5 0.1</coefficients></PolynomialFunction>"
        "</coupled_coordinates_function><independent_coordinate_names>j1_0</independent_coordinate_names>"
        "<dependent_coordinate_name>j12_0</dependent_coordinate_name></CoordinateCouplerConstraint>"
    )
    text = (
        '<?xml version="1.0" encoding="UTF-8" ?>\n<OpenSimDocument Version="40000">\n'
        '<Model name="every_joint">\n<Ground name="ground" />\n'
        f'<BodySet name="bodyset"><objects>\n{bodies}</objects></BodySet>\n'
        f'<JointSet name="jointset"><objects>\n{joints}</objects></JointSet>\n'
        f'<ConstraintSet name="constraintset"><objects>\n{coupler}\n</objects></ConstraintSet>\n'
        "</Model>\n</OpenSimDocument>\n"
    )
    (Path(__file__).resolve().parents[1] / "tests/fixtures/every_joint.osim").write_text(text)


if __name__ == "__main__":
    main()
