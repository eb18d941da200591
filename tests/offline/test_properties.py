"""Properties of any valid scene, drawn with fixed seeds from the daemon's own schema."""

import json
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.cli import render
from support.daemon import Daemon
from support.osc import head, wxyz
from support.schema import file_keys
from support.sofa import cartesian

ASYNC = {"Prefer": "respond-async"}
CEILING = 10 ** (-1 / 20)
CHANNELS = {"mono": 1, "stereo": 2, "quad": 4, "5.1": 6, "7.1": 8, "7.1.4": 12, "direct": 2}
CHANNELS |= {"ambix1": 4, "ambix2": 9, "ambix3": 16}
NAMES = ["a", "b", "c-3", "d_4"]
TEXTS = NAMES + ['Zoë "🎧" \\ <b>', "\x01\n\t", "x" * 512]

# Keys that name things outside the scene. The rules that span keys are in Drawer.scene().
LEFT_OUT = {".".join(names) for names in file_keys()}
LEFT_OUT |= {"output.device_eq", "tracker.serial.port", "tracker.senders", "objects"}


class Drawer:
    def __init__(self, schemas, seed):
        self.schemas, self.random = schemas, random.Random(seed)

    def number(self, schema):
        """Faults gather at the ends of a range, near zero, and at right angles."""
        low, high = schema.get("minimum", -720), schema.get("maximum", 720)
        usual = self.random.choice([0, 90, -90, 180, 1e-9, self.random.uniform(-3, 3)])
        value = self.random.choice([low, high, self.random.uniform(low, high), usual, usual])
        value = min(max(value, low), high)
        return round(value) if schema["type"] == "integer" else value

    def members(self, schema):
        if "properties" not in schema:
            names = self.random.sample(NAMES, self.random.randint(1, len(NAMES)))
            return {name: self.value(schema["additionalProperties"]) for name in names}
        return {
            name: self.value(link)
            for name, link in schema["properties"].items()
            if link["$ref"].rpartition("/")[2] not in LEFT_OUT
            and (name == "sources" or self.random.random() < 0.6)
        }

    def value(self, schema):
        schema = self.schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
        if "enum" in schema:
            return self.random.choice(schema["enum"])
        if schema["type"] == "object":
            return self.members(schema)
        if schema["type"] == "array":
            return [self.value(schema["items"]) for _ in range(schema.get("minItems", 2))]
        if schema["type"] == "string":
            return self.random.choice(TEXTS if schema["maxLength"] >= 512 else NAMES)
        return self.random.random() < 0.5 if schema["type"] == "boolean" else self.number(schema)

    def scene(self):
        scene = self.value(self.schemas["scene"])
        listener = scene.get("listener", {})
        if {"yaw", "pitch", "roll"} & set(listener) or not any(
            abs(part) > 0.01 for part in listener.get("quaternion", [])
        ):
            listener.pop("quaternion", None)
        for source in scene["sources"].values():
            if "position" in source and np.linalg.norm(source["position"]) <= 10_000:
                for key in ["azimuth", "elevation", "distance"]:
                    source.pop(key, None)
            else:
                source.pop("position", None)
        for route in scene.get("routes", []):
            route |= {"match": route.get("match", {}), "each": "source" not in route}
        scene.setdefault("hrtf", {})["file"] = self.random.choice(["model"] * 3 + ["default"])
        return scene


@pytest.fixture(scope="module")
def shared_daemon(tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("pinnad"), scene={"hrtf": {"file": "model"}}).start()
    yield daemon
    daemon.stop()


@pytest.fixture(scope="module")
def schemas(shared_daemon):
    return shared_daemon.get("openapi.json")["components"]["schemas"]


@pytest.mark.sanitize
def test_a_scene_survives_a_round_trip(make_daemon, schemas):
    daemon = make_daemon({"hrtf": {"file": "model"}}).start()
    for seed in range(100):
        scene = Drawer(schemas, seed).scene()
        for source in scene["sources"].values():
            source.pop("temporary", None)
        # Only a few are worth the time that loading takes.
        if seed % 50:
            scene |= {"hrtf": {"file": "model"}, "room": {}}
        whole = daemon.call("PUT", "scene", scene, ASYNC)
        assert daemon.call("PUT", "scene", whole, ASYNC) == whole, seed
        assert daemon.call("PATCH", "scene", whole, ASYNC) == whole, seed
        if seed % 50 == 0:
            daemon.put("scene", scene)
            daemon.kill()
            # The seats of talkers who are not there are not saved.
            seats = whole["seats"]
            seats["order"] = [name for name in seats["order"] if name in whole["sources"]]
            assert daemon.start().get() == whole, seed


def test_a_pose_converts_both_ways(shared_daemon, schemas):
    drawer = Drawer(schemas, 1)
    for _ in range(200):
        angles = {key: drawer.value(schemas[f"listener.{key}"]) for key in ["yaw", "pitch", "roll"]}
        expected = head(**angles)
        quaternion = shared_daemon.call("PUT", "listener", angles, ASYNC)["quaternion"]
        assert (expected.inv() * Rotation.from_quat(np.roll(quaternion, -1))).magnitude() < 1e-7

        scaled = list(wxyz(expected) * drawer.random.choice([1, -1, 0.01, 40]))
        pose = shared_daemon.call("PUT", "listener", {"quaternion": scaled}, ASYNC)
        found = head(pose["yaw"], pose["pitch"], pose["roll"])
        assert np.degrees((expected.inv() * found).magnitude()) < 0.01, angles


def test_a_place_converts_both_ways(shared_daemon, schemas):
    drawer, keys = Drawer(schemas, 2), ["azimuth", "elevation", "distance"]
    for _ in range(200):
        polar = {key: drawer.value(schemas[f"sources.id.{key}"]) for key in keys}
        expected = pytest.approx(
            cartesian(list(polar.values())), abs=1e-6 * (1 + polar["distance"])
        )
        position = shared_daemon.call("PUT", "sources/a", polar, ASYNC)["position"]
        assert position == expected
        place = shared_daemon.call("PUT", "sources/a", {"position": position}, ASYNC)
        assert cartesian([place[key] for key in keys]) == expected


@pytest.mark.sanitize
@pytest.mark.parametrize("seed", range(12))
def test_any_scene_gives_finite_limited_sound(tmp_path, schemas, seed):
    drawer, samples = Drawer(schemas, seed), np.random.default_rng(seed)
    scene = drawer.scene()
    rate = drawer.random.choice([8000, 22050, 48000])
    inputs = {
        name: samples.uniform(-1, 1, (rate // 4, CHANNELS[source.get("layout") or "mono"]))
        for name, source in scene["sources"].items()
    }
    events = []
    for seconds in [0.05, 0.051, 0.15]:
        change = drawer.scene()
        sources = {name: change["sources"].get(name, {}) for name in inputs}
        for source in sources.values():
            source.pop("layout", None)
        events.append({"t": seconds, "listener": change.get("listener", {}), "sources": sources})
    heard = render(tmp_path, scene, inputs, events, drawer.random.choice([37, 256, 8192]), rate)
    assert len(heard) >= rate // 4
    assert np.isfinite(heard).all() and np.abs(heard).max() <= CEILING, json.dumps(scene)
