"""shipmoor and two plain lists of its records, by Flask-Admin and by bare Flask, on one database and server."""

import sys
import threading
from pathlib import Path

from flask import Flask, render_template
from flask_admin import Admin
from flask_admin.contrib.sqla import ModelView
from sqlalchemy import event, select
from sqlalchemy.orm import scoped_session, sessionmaker
from waitress import create_server
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from shipmoor.cli.serve import THREADS
from shipmoor.logbook.book import Logbook
from shipmoor.store.models import RecordRow
from shipmoor.web import create_app


class FiftyRecords(ModelView):
    page_size = 50


BARE_LIST = """<!doctype html><title>Records</title><table>{% for record in records %}
<tr><td>{{ record.day }}<td><a href="/records/{{ record.id }}">{{ record.event }}</a><td>{{ record.item_id }}
<td>{{ record.details }}<td>{{ record.remarks }}<td>{{ record.author }}</tr>{% endfor %}</table>"""


def main(folder):
    book, counter = Logbook(folder), threading.local()
    site, baseline = create_app(book), Flask("baseline")
    baseline.secret_key = "benchmark"
    session = scoped_session(sessionmaker(book.engine))
    baseline.teardown_request(lambda _: session.remove())
    Admin(baseline, url="/").add_view(FiftyRecords(RecordRow, session, endpoint="records"))

    bare_list = baseline.jinja_env.from_string(BARE_LIST)

    @baseline.get("/bare")
    def fifty_records():
        records = session.scalars(select(RecordRow).order_by(RecordRow.id.desc()).limit(50))
        return render_template(bare_list, records=records)

    @event.listens_for(book.engine, "before_cursor_execute")
    def count(*_):
        counter.queries = getattr(counter, "queries", 0) + 1

    @site.after_request
    def tell(response):
        response.headers["X-Queries"], counter.queries = getattr(counter, "queries", 0), 0
        return response

    baseline.after_request(tell)
    server = create_server(DispatcherMiddleware(site, {"/admin": baseline}), host="127.0.0.1", port=0, threads=THREADS)
    print(f"http://127.0.0.1:{server.effective_port}", flush=True)
    server.run()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
