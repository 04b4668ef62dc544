# colcon test in the official images, where launch_ros is present and the launch tests must run.
# This workflow has not been run yet.
name: ROS 2

on: [push, pull_request]

jobs:
  colcon:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    container: ros:${{ matrix.distro }}
    defaults:
      run:
        shell: bash
    env:
      PIP_BREAK_SYSTEM_PACKAGES: "1"
      REQUIRE_LAUNCH: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/secure_fusion_ros
      - name: Install the dependencies
        run: |
          apt-get update && apt-get install -y python3-pip
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --from-paths src --ignore-src -y --rosdistro ${{ matrix.distro }}
          python3 -m pip install mcap 'rosbags>=0.11.9,<0.12'
      - name: Build and test
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          colcon build
          source install/setup.bash
          # With CI set, the tests would demand the public recordings, which are not in the repository.
          env -u CI colcon test --event-handlers console_direct+ --return-code-on-test-failure
