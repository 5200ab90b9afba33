//! RFC 6197, RFC 6451, RFC 6739 and the similar-location draft.

use lostcheck::Status;

use super::addresses::address;
use super::*;

const SLB: &str = "xmlns='urn:ietf:params:xml:ns:lost1:slb'";
const EXT: &str = "xmlns='urn:ietf:params:xml:ns:lost-ext'";
const SYNC: &str = "xmlns='urn:ietf:params:xml:ns:lostsync1'";
const RLI: &str = "xmlns:r='urn:ietf:params:xml:ns:lost-rli1' r:returnAdditionalLocation='any'";

fn before(landmark: &str, added: &str) -> String {
    address("RD").replacen(landmark, &format!("{added}{landmark}"), 1)
}

fn service_list(end: &str) -> String {
    format!(
        "<listServicesByLocationResponse {LOST}><serviceList/><path><via source='a.example'/></path>\
         {end}</listServicesByLocationResponse>"
    )
}

#[test]
fn the_verdict_stays_and_the_document_is_named() {
    let (used, list_boundary) =
        ("<locationUsed id='a'/>", format!("<serviceListBoundary {SLB}>é</serviceListBoundary>"));
    for (message, document, count) in [
        (before("<location ", &format!("<limit {EXT}>2</limit>")), "RFC 6451", 1),
        (
            before("<location ", &format!("<region {EXT}>0</region><limit {EXT}>2</limit>")),
            "RFC 6451",
            2,
        ),
        (before("><location ", &format!(" {RLI}")), "similar-location", 1),
        (service_list(&format!("{used}<serviceListBoundaryReference {SLB}/>")), "RFC 6197", 1),
        (service_list(&format!("{used}{}", list_boundary.repeat(3))), "RFC 6197", 3),
    ] {
        assert_codes(&message, &vec!["published-extension"; count].join(" "));
        let result = &lostcheck::validate(&message)[0];
        assert_eq!((result.status, result.schemas.unwrap().rng), (Status::Invalid, Some(false)));
        assert!(result.diagnostics.iter().all(|one| one.message.contains(document)), "{result:#?}");
        let folder = Folder::new().with("a.xml", &message);
        assert_eq!(folder.run("validate a.xml --allow published-extension").code, 1);
    }
}

#[test]
fn other_faults_and_other_places() {
    let limit = format!("<limit {EXT}>2</limit>");
    for (message, codes) in [
        (before("</findService>", &limit), ""),
        (service_list(&format!("<serviceListBoundary {SLB}/><locationUsed id='a'/>")), ""),
        (
            before("<location ", &limit).replace("id='a'", ""),
            "published-extension schema-attribute",
        ),
        (before("<location ", "<limit xmlns='urn:x'/>"), "schema-element"),
        (before("<service>", &limit), "schema-element"),
        (format!("<listServices {LOST} {RLI}/>"), "schema-attribute"),
        (format!("<getEverything {SYNC}/>"), "schema-element"),
    ] {
        assert_codes(&message, codes);
    }
}

#[test]
fn their_own_messages_are_named_and_not_blamed() {
    let (lost, sync) = ("application/lost+xml", "application/lostsync+xml");
    let errors = format!("<errors {LOST} source='a.example'><forbidden/></errors>");
    for (document, media_type, ns, request, response) in [
        ("RFC 6197", lost, SLB, "getServiceListBoundary", "getServiceListBoundaryResponse"),
        ("RFC 6739", sync, SYNC, "getMappingsRequest", "getMappingsResponse"),
        ("RFC 6739", sync, SYNC, "pushMappings", "pushMappingsResponse"),
    ] {
        let [request, response] = [request, response].map(|name| format!("<{name} {ns}/>"));
        let folder = Folder::new()
            .with("bare.xml", &request)
            .with("good.http", exchange(media_type, &request, &response))
            .with("refused.http", exchange(media_type, &request, &errors));
        let report = folder.json("validate .");
        assert_eq!(items(&report["messages"]).len(), 5, "{report:#}");
        for message in items(&report["messages"]) {
            assert_eq!(codes(message), ["published-extension-message"]);
            assert!(message["diagnostics"][0]["message"].as_str().unwrap().contains(document));
        }
        assert_eq!(folder.run("validate . --deny-warnings").code, 0);

        let mislabelled = diagnostics(&exchange("text/xml", &request, &response));
        assert!(mislabelled.iter().any(|one| one.help.ends_with(media_type)));
        let unasked = diagnostics(&exchange(lost, &address("RD"), &response));
        assert!(unasked.iter().any(|one| one.code == "response-type"));
    }
}
