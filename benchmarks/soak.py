"""A long run at 1 kHz, with bad messages, bad requests and reloads mixed in."""

import math
import random

import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState

import rmc_kinematics as rk

from .driver import Driver, running, subject
from .report import heading, line, target


def _bad_messages(generator: random.Random) -> list[bytes]:
    names = rk.load_robot("panda").joint_names
    messages = [
        JointState(name=names),
        JointState(name=names, position=[0.0] * 3),
        JointState(name=names, position=[math.nan, math.inf, 0.0, 9.0, 0.0, 0.0, 0.0]),
        *(JointState(name=[str(generator.random()), names[0]], position=[0.0, 0.0]) for _ in range(5)),
    ]
    data = [serialize_message(message) for message in messages]
    return [*data, data[2][: generator.randrange(4, 150)], data[2][:4] + generator.randbytes(200)]


def run(minutes: float) -> None:
    heading(f"Soak: {minutes:g} minutes at 1 kHz")
    driver, generator, seconds = Driver(), random.Random(0), max(round(60 * minutes), 10)
    driver.use("panda")
    memory, shares = [], []
    with subject("ours", "panda") as node, running("benchmarks.clients", "bad", str(2 * seconds)) as client:
        driver.wait_for_answer()
        for second in range(seconds):
            for data in _bad_messages(generator):
                driver.output.publish(data)
            shares.append(driver.stream(1000, 1.0, settle=0.02)[0])
            memory.append(node.megabytes())
            if second % 60 == 0:
                line(f"minute {second // 60}: memory, MB", f"{memory[-1]:.2f}")
        node.log.seek(0)
        client.log.seek(0)
        log, calls = node.log.readlines(), client.log.read().splitlines()
        target("processes that ended early", sum(each.process.status() == "zombie" for each in (node, client)), 0)
    driver.close()
    line("requests, of which reloads good or bad", str(len(calls)), str(calls.count("set_parameters")))
    target("answered, %", 100.0 * np.mean(shares), least=99.9)
    target(
        "growth of memory after the first fifth, MB", max(max(memory[seconds // 5 :]) - memory[seconds // 5], 0.0), 0.5
    )
    target("log lines", len(log), 100)
