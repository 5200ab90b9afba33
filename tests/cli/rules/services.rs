//! Service URNs, by the grammar of RFC 5031.

use super::*;

pub fn service(urn: &str) -> String {
    format!("<listServices {LOST}><service>{urn}</service></listServices>")
}

#[test]
fn alone_and_in_a_list() {
    let (longest, too_long) = ("a".repeat(27), "a".repeat(28));
    let allowed = format!(
        "urn:service:sos URN:Service:sos urn:service:sos.animal-control urn:service:test.sos.fire \
         urn:service:a.1.b--2 urn:service:{longest}.{too_long} urn:emergency:service:sos.psap \
         urn:nena:service:responder.federal_police urn:emergency:service:serviceAgencyLocator.ECRF"
    );
    let faulty = format!(
        "urn:service:sos..police urn:service:sos. urn:service:.sos urn:service: urn:service urn:sos \
         urn:service:sos.Police urn:service:sos:police urn:service:sos.animal_control \
         urn:service:sos.-a urn:service:sos- urn:service:sös urn:service:{too_long} sos"
    );
    for (urns, code) in [(&allowed, ""), (&faulty, "service-urn")] {
        for urn in urns.split(' ') {
            assert_codes(&service(&format!("\n {urn}\n")), code);
            let list = format!(
                "<listServicesResponse {LOST}><serviceList>urn:service:sos {urn}</serviceList>\
                 <path><via source='a.example'/></path></listServicesResponse>"
            );
            assert_codes(&list, code);
        }
    }
    assert_codes(&service(""), "service-urn");
    assert_codes(&service("urn:service:sos urn:service:counseling"), "service-urn");
}
