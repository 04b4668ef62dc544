"""The SROS 2 policy, against the graph of running nodes."""

from xml.etree import ElementTree

import pytest

from secure_fusion_ros.common.files import config_folder

USERS_FILE = """
/**:
  ros__parameters:
    sensors: [left, right, radar]
    left: {topic: /scan, type: laser_scan, angle_min: 0.0, noise_bound: 0.1}
    right: {topic: /scan, type: laser_scan, angle_max: 0.0, noise_bound: 0.1}
    radar: {topic: front/radar, noise_bound: 0.4}
    range_rate: {topic: front/rate, message_type: std_msgs/Float64}
    relative_speed: {topic: front/rate, message_type: std_msgs/Float64}
    v2v_input:
      topic: /radio/rx
      message_type: geometry_msgs/Twist
      speed: {field: linear.x}
      acceleration: {field: linear.y}
"""
FILES = {"user": USERS_FILE, "twist": (config_folder() / "vehicles/twist_in_line.yaml").read_text()}
SHARED = {"/rosout", "/parameter_events", "/diagnostics"}


@pytest.fixture(params=FILES)
def text(request):
    return FILES[request.param]


@pytest.fixture
def rights(cli, tmp_path, text):
    """Each enclave's names, by right."""
    (tmp_path / "car.yaml").write_text(text)
    out = tmp_path / "policy.xml"
    assert cli("policy", tmp_path / "car.yaml", "--namespace", "car1", "--out", out)[0] == 0
    return {
        enclave.get("path"): {
            right: {name.text for name in enclave.findall(f".//*[@{right}='ALLOW']/*")}
            for right in ("publish", "subscribe", "reply", "request")
        }
        for enclave in ElementTree.parse(out).iter("enclave")
    }


def test_no_enclave_may_publish_anothers_topic_or_set_parameters(rights):
    published = [topic for own in rights.values() for topic in own["publish"] - SHARED]
    assert len(published) == len(set(published))
    assert {name for own in rights.values() for name in own["request"]} == {"/car1/cacc/enable"}
    for node in ("/car1/fusion_node", "/car1/cacc_node"):
        assert rights[node]["subscribe"] <= set(published)
    driver = rights["/car1/radar_driver"]["publish"] - SHARED
    assert driver in ({"/car1/front/radar"}, {"/car1/range/radar"})


@pytest.mark.sweep(1)
def test_the_running_nodes_use_exactly_what_is_allowed(rights, bench, text):
    probe = bench.node
    for node in ("fusion_node", "cacc_node"):
        bench.start(node, text, "-r", "__ns:=/car1")
    for node in ("fusion_node", "cacc_node"):

        def used(node=node):
            if (node, "/car1") not in probe.get_node_names_and_namespaces():
                return None
            lookups = {
                "publish": probe.get_publisher_names_and_types_by_node,
                "subscribe": probe.get_subscriber_names_and_types_by_node,
                "reply": probe.get_service_names_and_types_by_node,
                "request": probe.get_client_names_and_types_by_node,
            }
            names = {right: set(dict(look(node, "/car1"))) for right, look in lookups.items()}
            names["reply"].add(f"/car1/{node}/get_type_description")  # Humble has none.
            return names

        bench.wait(lambda node=node: used(node) == rights[f"/car1/{node}"])


def test_only_the_robots_description_places_the_sensors(cli, tmp_path):
    more = (
        "    bumper: {frame: base_link, x: 3}\n    resume_time: 5\n    override: {topic: pedal}\n"
    )
    (tmp_path / "car.yaml").write_text(USERS_FILE + more)
    assert cli("policy", tmp_path / "car.yaml", "--out", tmp_path / "policy.xml")[0] == 0

    def allowed(right, name):
        enclaves = ElementTree.parse(tmp_path / "policy.xml").iter("enclave")
        found = f".//*[@{right}='ALLOW']/*[.='{name}']"
        return {each.get("path") for each in enclaves if each.findall(found)}

    assert allowed("publish", "/tf_static") == {"/robot_state_publisher", "/fusion_node"}
    assert allowed("subscribe", "/tf_static") == {"/fusion_node"}
    assert allowed("publish", "/pedal") == {"/vehicle"}
    assert allowed("request", "/cacc/resume") == {"/operator"}


def test_a_wildcard_cannot_get_into_the_policy(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(USERS_FILE.replace("front/radar", "'/*'"))
    code, _, error = cli("policy", tmp_path / "car.yaml", "--out", tmp_path / "policy.xml")
    assert code == 2 and "'/*' is not a plain topic name" in error
