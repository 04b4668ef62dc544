base: highway
description: The leader stops, waits and pulls away.

vehicles: 3
leader:
  speeds: [[0, 10], [2, 10], [7, 0], [20, 0], [27, 10], [35, 10]]
