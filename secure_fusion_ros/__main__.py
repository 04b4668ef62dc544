"""`python -m secure_fusion_ros` is `secure-fusion`."""

from secure_fusion_ros.cli.main import main

raise SystemExit(main())
