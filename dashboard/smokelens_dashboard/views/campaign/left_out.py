"""The plumes that are left out or far out, with the way to open and to reject each."""

from collections import defaultdict

from markupsafe import Markup

from smokelens.campaign.caveats import CODES, Caveat
from smokelens.campaign.summary import Summary
from smokelens_dashboard.views.campaign.data import CampaignData
from smokelens_dashboard.widgets.markup import button, cells, join, tag

_SURPRISING = ("far_out", "no_result", "no_ef", "no_mce")


def unread_records(data: CampaignData) -> Markup:
    unread = (f"Left out: {one.entry.name}. {one.error}" for one in data.outcomes if one.error)
    return join(tag("p", text, css="error", data_testid="unread") for text in unread)


def plume_caveats(data: CampaignData) -> Markup:
    """Return a line of counts that unfolds to a row for each plume."""
    campaign = data.campaign_or_empty()
    by_plume: dict[Summary, list[Caveat]] = defaultdict(list)
    for caveat in campaign.caveats:
        by_plume[caveat.summary].append(caveat)
    counts = {code: len({one.summary for one in campaign.caveats if one.code == code}) for code in CODES}
    tally = ", ".join(f"{count} {CODES[code]}" for code, count in counts.items() if count)
    places, rows = data.places(), []
    for summary, caveats in by_plume.items():
        place, action = places[summary], "reject" if summary.plume.accepted else "accept"
        name = campaign.name_of(summary)
        change = button(action.capitalize(), action, place, aria_label=f"{action.capitalize()} {name}")
        link = button(name, "open", place, css="link", title="Open on the Pick page")
        rows.append(cells([change, link, " ".join(one.message for one in caveats)]))
    heading = tag(
        "summary", f"Plumes left out or far out: {tally}", css=any(map(counts.get, _SURPRISING)) and "warning"
    )
    fold = tag("details", heading, tag("div", tag("table", *rows)), css="caveats", data_testid="caveats")
    return tag("div", fold if rows else None, tag("span", " ".join(campaign.cautions), css="small-print"))
