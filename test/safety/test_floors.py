"""A floor's states."""

from secure_fusion_ros.safety.boxes import Box
from secure_fusion_ros.safety.floors import Floor
from secure_fusion_ros.safety.odometry import Place

HERE = Place(0, (0.0, 0.0), (0.0, 0.0), 0.0)


def test_a_piece_that_reverses_does_not_fit_even_where_a_polygon_was_rounded_outwards():
    floor = Floor([Box((50.0, 52.0), (0.0, 5.0))], HERE, braking=8.0)
    floor.polygons = [[(50.0, -0.6), (52.0, 0.0), (52.0, 5.0), (50.0, 5.0)]]
    reversing = Box((49.0, 53.0), (-40.0, -0.01))
    assert not floor.fits(reversing)
    floor.cut_down([reversing])
    assert floor.polygons == []


def test_what_comes_towards_us_is_taken_to_stand():
    floor = Floor([Box((50.0, 52.0), (-9.0, -7.0))], HERE, braking=8.0)
    floor.move_on(HERE)
    position, speed = floor.motion_at(HERE)
    assert 49.99 < position <= 50.0 and speed == 0.0 and floor.fits(Box((51, 51), (0, 0)))
