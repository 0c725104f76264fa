"""Functions that the tests run in a child process."""

import os
import socket
import time


def sleep(content):
    time.sleep(600)


def crash(content):
    os.abort()


def reverse(content):
    return content[::-1]


def hold_connection(content, port):
    with socket.create_connection(("127.0.0.1", port)):
        sleep(content)
