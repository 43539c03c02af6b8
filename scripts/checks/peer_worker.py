"""One peer's work, in a process of its own so that the peers' thread pools never meet.

Usage: peer_worker.py PEER THREADS PATH [CHOICE...]. Once warm it prints "ready". For each line that
it reads, it then works for that many seconds and prints its rate. The trainers have their batches
in memory, which spares them the loading.
"""

import json
import sys
import time
from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin  # noqa: F401  (it registers the zstd filter)
import numpy as np

BATCH = 64
BODY_KEYPOINTS = [0, 1, 4, 8, 11, 9, 12, 10, 13, 19, 16, 18, 15, 17, 14]
TRIAL_FRAMES = 601

Work = Callable[[], float]  # does one piece, and returns its size


def read_batches(shards: Path) -> list[tuple[Any, Any]]:
    with h5py.File(shards / "train-00000.h5") as file:
        count = min(8, len(file["height"]) // BATCH) * BATCH
        keypoints, markers = file["keypoints"][:count], file["markers"][:count, :, :35]
        person = np.stack([file["height"][:count], file["mass"][:count] / 50], 1)
    hips, height = keypoints[:, :, 7:8], person[:, 0, None, None, None]
    shape = (count, keypoints.shape[1], -1)
    features = ((keypoints[:, :, BODY_KEYPOINTS] - hips) / height).reshape(shape)
    inputs = np.concatenate([features, np.repeat(person[:, None], shape[1], 1)], 2)
    targets = ((markers - hips) / height).reshape(shape)
    return [(inputs[i : i + BATCH], targets[i : i + BATCH]) for i in range(0, count, BATCH)]


def train_pytorch(threads: int, shards: Path, choices: list[str]) -> Work:
    import torch
    from torch_network import TRANSFORMER, Network, Shape, weighted_loss

    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    if not torch.backends.mkldnn.is_available():
        raise SystemExit("this PyTorch has no oneDNN")
    loaded = [(torch.from_numpy(x), torch.from_numpy(y)) for x, y in read_batches(shards)]
    shape = (
        Shape(47, 105, 2, 256, False, TRANSFORMER, 4, 1024)
        if "transformer" in choices
        else Shape(47, 105, 4, 128)
    )
    network, batches, weights = (
        Network(shape, loaded[0][0].shape[1]),
        cycle(loaded),
        torch.ones(105),
    )
    adam = torch.optim.Adam(network.tensors(), 2e-4, fused=True)

    def loss_of(inputs: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled="bf16" in choices):
            return weighted_loss(network(inputs), targets, weights)

    chosen = torch.compile(loss_of) if "compiled" in choices else loss_of

    def step() -> float:
        adam.zero_grad()
        torch.autograd.backward(chosen(*next(batches)))
        torch.nn.utils.clip_grad_norm_(network.tensors(), 0.05)
        adam.step()
        return BATCH

    return step


def train_tensorflow(threads: int, shards: Path, choices: list[str]) -> Work:
    import keras
    import tensorflow as tf

    tf.config.threading.set_intra_op_parallelism_threads(threads)
    tf.config.threading.set_inter_op_parallelism_threads(threads)
    loaded = [(tf.constant(x), tf.constant(y)) for x, y in read_batches(shards)]
    layers = [keras.layers.LSTM(128, return_sequences=True) for _ in range(4)]
    model = keras.Sequential(
        [keras.Input(loaded[0][0].shape[1:]), *layers, keras.layers.Dense(105)]
    )
    adam, batches = keras.optimizers.Adam(2e-4, global_clipnorm=0.05), cycle(loaded)

    def learn(inputs: Any, targets: Any) -> Any:
        with tf.GradientTape() as tape:
            loss = tf.reduce_mean(tf.square(model(inputs) - targets))
        adam.apply(tape.gradient(loss, model.trainable_weights), model.trainable_weights)
        return loss

    traced = tf.function(learn, jit_compile="compiled" in choices)

    def step() -> float:
        traced(*next(batches)).numpy()
        return BATCH

    return step


def fused_model(folder: Path) -> bytes:
    """The Keras weights as ONNX's own LSTM operators, with their states as inputs and outputs."""
    from onnx import TensorProto, helper, numpy_helper

    arrays: dict[str, Any] = {}
    with h5py.File(folder / "weights.h5") as file:
        file.visititems(
            lambda name, item: (
                arrays.update({name: item[:]}) if isinstance(item, h5py.Dataset) else None
            )
        )

    def tensor(layer: str, role: str) -> Any:
        return next(
            array
            for name, array in arrays.items()
            if name.startswith(f"{layer}/") and name.endswith(f"/{role}:0")
        )

    def gates(layer: str, role: str) -> Any:
        entry, forget, candidate, output = np.split(tensor(layer, role).T, 4)
        return np.concatenate([entry, output, forget, candidate])[None]

    layers = json.loads((folder / "model.json").read_text())["config"]["layers"]
    *lstms, dense = (
        item["config"]["name"] for item in layers if item["class_name"] != "InputLayer"
    )
    constants = {
        "axis": np.array([1]),
        "kernel": tensor(dense, "kernel"),
        "bias": tensor(dense, "bias"),
    }
    nodes, states = [], []
    for i, layer in enumerate(lstms):
        bias = gates(layer, "bias")
        constants |= {
            f"w{i}": gates(layer, "kernel"),
            f"r{i}": gates(layer, "recurrent_kernel"),
            f"b{i}": np.concatenate([bias, 0 * bias], 1),
        }
        inputs = [f"x{i}", f"w{i}", f"r{i}", f"b{i}", "", f"h{i}", f"c{i}"]
        nodes.append(
            helper.make_node("LSTM", inputs, [f"y{i}", f"next_h{i}", f"next_c{i}"], hidden_size=128)
        )
        nodes.append(helper.make_node("Squeeze", [f"y{i}", "axis"], [f"x{i + 1}"]))
        states += [f"h{i}", f"c{i}"]
    nodes.append(helper.make_node("MatMul", [f"x{len(lstms)}", "kernel"], ["product"]))
    nodes.append(helper.make_node("Add", ["product", "bias"], ["markers"]))
    ends = [["x0", *states], ["markers", *(f"next_{name}" for name in states)]]
    graph = helper.make_graph(
        nodes,
        "enhancer",
        *(
            [
                helper.make_tensor_value_info(name, TensorProto.FLOAT, [None, 1, None])
                for name in end
            ]
            for end in ends
        ),
        [numpy_helper.from_array(array, name) for name, array in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    return bytes(model.SerializeToString())


def infer_onnx(threads: int, folder: Path, choices: list[str]) -> Work:
    """Both networks, without their features. The two run at once if `choices` has "together"."""
    from concurrent.futures import ThreadPoolExecutor

    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1 if "together" in choices else threads
    frames, runs = 1 if "streamed" in choices else TRIAL_FRAMES, []
    for part, width in (("v0.3_lower", 47), ("v0.3_upper", 23)):
        x = np.random.default_rng(0).standard_normal((frames, 1, width), np.float32)
        published = onnxruntime.InferenceSession(folder / "onnx" / part / "model.onnx", options)
        fused = onnxruntime.InferenceSession(fused_model(folder / "keras" / part), options)
        feed = {item.name: np.zeros((1, 1, 128), np.float32) for item in fused.get_inputs()} | {
            "x0": x
        }
        whole = {"inputs": x.reshape(1, frames, width)}
        if not np.allclose(
            fused.run(None, feed)[0][:, 0], published.run(None, whole)[0][0], atol=1e-4
        ):
            raise SystemExit("the fused model differs from the published one")
        runs.append((published, whole) if "published" in choices else (fused, feed))
    pool = ThreadPoolExecutor(2)

    def step() -> float:
        list(
            (pool.map if "together" in choices else map)(lambda run: run[0].run(None, run[1]), runs)
        )
        return frames

    return step


def compress_zstd(threads: int, shards: Path, _: list[str]) -> Work:
    """A shard's chunks, already shuffled and in memory."""
    from concurrent.futures import ThreadPoolExecutor

    import zstandard

    with h5py.File(shards / "train-00000.h5") as file:
        arrays = [file[name][:] for name in ("keypoints", "markers")]
    chunks = [
        array[i : i + 16].view(np.uint8).reshape(-1, 4).T.tobytes()
        for i in range(0, len(arrays[0]), 16)
        for array in arrays
    ]
    pool = ThreadPoolExecutor(threads)

    def compress(_: int) -> None:
        compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)
        for chunk in chunks:
            compressor.compress(chunk)

    def step() -> float:
        list(pool.map(compress, range(threads)))
        return threads * len(arrays[0])

    return step


def main() -> None:
    peers = {
        "pytorch": train_pytorch,
        "tensorflow": train_tensorflow,
        "onnx": infer_onnx,
        "zstd": compress_zstd,
    }
    work = peers[sys.argv[1]](int(sys.argv[2]), Path(sys.argv[3]), sys.argv[4:])
    for _ in range(3):
        work()
    print("ready", flush=True)
    for line in sys.stdin:
        start, done = time.perf_counter(), 0.0
        while time.perf_counter() - start < float(line):
            done += work()
        print(done / (time.perf_counter() - start), flush=True)


if __name__ == "__main__":
    main()
