import re

from tests.support import add_item, change_item, client_for, log_record, t
from tests.web.pages import PageForm, links, marked_fields, send, words


def acceptance_form(master, subject):
    [address] = [href for label, href in links(master.get(f"/findings?q={subject}")) if label == "Accept"]
    return address


def test_the_home_page_names_the_items_worst_first(master):
    page = master.get("/")
    levels = re.findall(r'<li class="(fail|warn|unknown)"', page.text.partition("more for the officers")[0])
    assert levels and levels == sorted(levels, key=["fail", "warn", "unknown"].index)
    assert re.search(r"Today \d+ problems", words(page))
    assert {"R20", "RT18", "PR2", "R12", "RT3", "R9", "W2-3", "R21", "R19"} <= {label for label, _ in links(page)}


def test_crew_see_every_failing_item_and_are_told_that_there_is_more(crew):
    page = crew.get("/")
    assert {"R20", "RT18", "PR2", "R12", "RT3", "R9", "W2-3"} <= {label for label, _ in links(page)}
    assert "more findings for the officers" in words(page)


def test_an_empty_register_is_never_called_well(bare):
    assert "No lines are in the register yet" in words(client_for(bare, "crew").get("/"))


def test_a_line_with_no_figures_is_never_called_well(bare):
    line = add_item(bare, "N1", "line", material="polyester")
    client = client_for(bare, "master")
    assert "No open findings" not in words(client.get("/"))
    assert "LDBF not known" in words(client.get(f"/items/{line}"))


def test_the_master_accepts_a_warning_with_a_reason_until_its_figures_change(sample, master):
    address = acceptance_form(master, "R21")
    assert marked_fields(send(master, address, status=422)) == ["remarks"]
    page = words(send(master, address, remarks="Kept for towing only."))
    assert "1 accepted warning" in page
    assert "Kept for towing only." in page
    change_item(sample, "R21", ldbf_n=t(80))
    assert "accepted warning" not in words(master.get("/"))


def test_a_warning_whose_figures_changed_while_the_form_was_open_is_not_accepted(sample, master):
    address = acceptance_form(master, "R21")
    opened = PageForm(master.get(address))
    change_item(sample, "R21", ldbf_n=t(80))
    send(master, address, opened, 422, remarks="Kept for towing only.")
    assert "accepted warning" not in words(master.get("/"))


def test_no_failure_is_offered_for_acceptance(master):
    page = master.get("/findings?code=fail")
    assert "Line too weak" in words(page)
    assert "Accept" not in dict(links(page))


def due_rows(client, days):
    rows = re.findall(
        r'<tr>\s*<td class="date">\s*(.{11})(.*?)<b>(.*?)</b>(.*?)</tr>', client.get(f"/due?days={days}").text, re.S
    )
    return {
        (tag, what): f"{day} overdue" if "Overdue" in badge else day
        for day, badge, what, which in rows
        for tag in re.findall(r">([^<>]+)</a>", which)
    }


def test_the_due_page_covers_30_90_and_365_days(crew):
    month, quarter, year = (due_rows(crew, days) for days in (30, 90, 365))
    # Inspected on 24 Nov 2026: a rigged line is due in a month, a winch in three.
    assert month["R1", "Routine inspection"] == "24 Dec 2026"
    assert month["R12", "Routine inspection"].endswith("overdue")
    assert ("W1", "Routine inspection") not in month
    assert quarter["W1", "Routine inspection"] == "24 Feb 2027"
    assert ("RT1", "Retirement") not in quarter
    assert year["RT1", "Retirement"] == "15 Jul 2027"  # 18 months from 15 Jan 2026
    assert year["W1-1", "Brake test"] == "14 Sep 2027"


def test_the_due_page_orders_what_retires_less_the_like_spares(sample, crew):
    assert "15 × tail, 60 mm Polyester 8-strand, 11 m" in words(crew.get("/due?days=365"))
    month = words(crew.get("/due"))
    assert "Retiring: R9. Matching spares: R17" in month
    assert "× line" not in month
    log_record(sample, "condemn", "R17")
    assert "1 × line, 26 mm HMPE 12-strand, 220 m" in words(crew.get("/due"))
