"""Sending one form from several threads, and making something happen just before a request's transaction."""

import threading
from concurrent.futures import ThreadPoolExecutor

from tests.deck import sql

PATIENCE_S = 60


def another_tab(client, app=None):
    """Return a client with a copy of this one's cookie, for the same site or for `app`."""
    app = app or client.application
    name, tab = app.config["SESSION_COOKIE_NAME"], app.test_client()
    if cookie := client.get_cookie(name):
        tab.set_cookie(name, cookie.value)
    return tab


def together(*calls):
    """Start each call in its own thread at one moment, and return their results."""
    start = threading.Barrier(len(calls))

    def run(call):
        start.wait(PATIENCE_S)
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def before_next_transaction(book, call):
    """Run `call` once, when a request has done its reading and is about to take the write lock."""

    def writing(*arguments, **named):
        del book.writing
        call()
        return book.writing(*arguments, **named)

    book.writing = writing


def journal_length(book):
    return sql(book, "SELECT count(*) FROM journal")[0][0]
