//! The forms that RFC 5222 and the draft allow, beyond the one in each rule's passing fixture.

use super::addresses::{CIVIC, address};
use super::shapes::{FLAT, RADIUS, pos, shape};
use super::*;

const PLANNED: &str = "xmlns='urn:ietf:params:xml:ns:lostPlannedChange1'";

fn circle() -> String {
    shape("gs:Circle", &format!("{GML} {FLAT}"), &(pos("1 2") + RADIUS))
}

#[test]
fn of_a_mapping() {
    let uri = "<uri>sip:a@a.example</uri>";
    let boundary = |profile, content: &str| {
        format!("<serviceBoundary profile='{profile}'>{content}</serviceBoundary>")
    };
    let civic = boundary("civic", &format!("<civicAddress xmlns='{CIVIC}'/>"));
    let (geodetic, other) =
        (boundary("geodetic-2d", &circle()), boundary("indoor", "<Point xmlns='urn:x'/>"));
    for (old, new) in [
        ("NO-CACHE", "NO-EXPIRATION".into()),
        ("NO-CACHE", "2027-01-01T00:00:00.5Z".into()),
        (
            uri,
            format!("{uri}<uri> SIPS:a@a.example </uri><uri>tel:+1-555</uri><uri>x-a.b+c:d</uri>"),
        ),
        (
            uri,
            "<uri>sip:a@[2001:db8::1];transport=tcp</uri><serviceNumber>*911#</serviceNumber>"
                .into(),
        ),
        (uri, format!("{civic}{civic}{uri}")),
        (uri, format!("{other}{geodetic}{geodetic}{uri}")),
        (uri, format!("{}{uri}", boundary("geodetic-2d", &circle().repeat(2)))),
        (uri, format!("<serviceBoundaryReference source='a.example' key='k'/>{uri}")),
        (
            uri,
            format!(
                "{uri}<uri xmlns='urn:x'>a</uri><expires xmlns='urn:x'/><service xmlns='urn:x'/>"
            ),
        ),
        ("<path>", "<warnings source='a.example'><late xmlns='urn:x'/></warnings><path>".into()),
    ] {
        assert_codes(&response("").replace(old, &new), "");
    }
}

#[test]
fn of_the_locations_of_a_request() {
    let location = |id: &str, profile: &str, content: &str| {
        format!("<location id='{id}' {profile}>{content}</location>")
    };
    let (baseline, foreign) =
        (location("a", "profile=' geodetic-2d '", &circle()), "<room xmlns='urn:x'/>");
    for locations in [
        location("a", "", &circle()),
        location("a", "", foreign),
        location("A", "profile='indoor'", foreign) + &baseline,
        baseline.clone() + &location("b", "", foreign) + &location("c", "", foreign),
        baseline
            + &location("b", "profile='civic-plus'", &format!("<civicAddress xmlns='{CIVIC}'/>")),
    ] {
        let request = request_with(&locations);
        assert_codes(&request, "");
        assert_codes(&request.replace("findService", "listServicesByLocation"), "");
    }
}

#[test]
fn of_a_planned_change() {
    for time in
        ["2027-01-01T00:00:00Z", " 2027-01-01T00:00:00.25-05:00\n", "2027-01-01T00:00:00+14:00"]
    {
        let as_of = format!("<asOf {PLANNED}>{time}</asOf>");
        let request = address("RD")
            .replace("</findService>", &format!("<asOf xmlns='urn:x'/>{as_of}</findService>"));
        for answer in [
            response(""),
            response("").replace("</path>", &format!("</path>{as_of}<locationUsed id='a'/>")),
        ] {
            assert_codes(&exchange("application/lost+xml", &request, &answer), "");
        }
        for time in [time, "NO-EXPIRATION"] {
            let after = format!(
                "<locationValidation><revalidateAfter {PLANNED}>{time}</revalidateAfter></locationValidation>"
            );
            assert_codes(&response(&after), "");
        }
    }
}

#[test]
fn of_an_exchange() {
    for answer in [
        format!("<errors {LOST} source='a.example'><notFound/><loop/></errors>"),
        format!("<redirect {LOST} source='a.example' target='b.example'/>"),
        response("").replace("</path>", "</path><locationUsed id=' a '/>"),
    ] {
        for media_type in ["application/lost+xml", "Application/LoST+XML; charset=utf-8"] {
            assert_codes(&exchange(media_type, &address("RD"), &answer), "");
        }
    }
}
