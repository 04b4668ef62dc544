base: road
description: Three cars that drive on until Ctrl-C, for you to attack from the live view.

endless: true
vehicles: 3

# One round. It ends at the speed at which it starts.
leader:
  speeds: [[0, 22], [10, 22], [16, 27], [28, 27], [34, 15], [44, 15], [52, 22], [60, 22]]

attack: {kind: none}
fusion:
  method: tracking
