"""From a topic's bytes to messages. Only the types of the topics that are asked for are built."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from rosbags.interfaces.typing import Typesdict
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.logs.bags.storage import Topic

_IDL_SEPARATOR = "=" * 80 + "\nIDL: "


def decoder(topic: Topic, msg_files: Sequence[Path]) -> Callable[[bytes], object]:
    """By the bag's own definition; else by the user's `.msg` files and the standard types."""
    if topic.encoding not in ("cdr", "ros1"):
        raise InputError(f"{topic.name}: its messages are in '{topic.encoding}', not CDR or ROS 1")
    try:
        store = get_typestore(Stores.EMPTY)
        store.register(_own_types(topic))
        store.get_msgdef(topic.type)
    except Exception:  # There is none, or it is incomplete; rosbags has no one error for that.
        store = _standard_types(topic, msg_files)
    decode = store.deserialize_cdr if topic.encoding == "cdr" else store.deserialize_ros1
    return partial(decode, typename=topic.type)


def _own_types(topic: Topic) -> Typesdict:
    if not topic.definition.startswith(_IDL_SEPARATOR):
        return get_types_from_msg(topic.definition, topic.type) if topic.definition else {}
    types: Typesdict = {}
    for part in topic.definition.split(_IDL_SEPARATOR)[1:]:
        types |= get_types_from_idl(part.partition("\n")[2])
    return types


def _standard_types(topic: Topic, msg_files: Sequence[Path]) -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY if topic.encoding == "cdr" else Stores.ROS1_NOETIC)
    for path in msg_files:
        # In a package, the file is <package>/msg/Name.msg; a loose one is of the topic's package.
        folder = path.resolve().parent
        in_package = folder.name == "msg" and path.stem != topic.type.rsplit("/", 1)[-1]
        packages = {topic.type.split("/")[0], *([folder.parent.name] if in_package else [])}
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        for name in (f"{package}/msg/{path.stem}" for package in packages):
            try:
                if name not in store.types:
                    store.register(get_types_from_msg(text, name))
            except Exception as error:
                raise InputError(f"{path}: not a message definition: {error}") from None
    try:
        store.get_msgdef(topic.type)
    except Exception as error:
        raise InputError(
            f"{topic.name}: the bag does not define {topic.type} and all that it uses ({error}); "
            "name the .msg files with --msg"
        ) from None
    return store
