"""A floor's states."""

from secure_fusion_ros.safety.floor import Floor, States


def test_a_piece_that_reverses_does_not_fit_even_where_a_polygon_was_rounded_outwards():
    floor = Floor([States((50.0, 52.0), (0.0, 5.0))], braking=8.0)
    floor.polygons = [[(50.0, -0.6), (52.0, 0.0), (52.0, 5.0), (50.0, 5.0)]]
    floor.cut_down([States((49.0, 53.0), (-40.0, -0.01))])
    assert floor.polygons == []


def test_what_comes_towards_us_is_taken_to_stand():
    floor = Floor([States((50.0, 52.0), (-9.0, -7.0))], braking=8.0)
    assert floor.motion_after(1.0, (9.0, 10.0)) == (40.0, 0.0)
