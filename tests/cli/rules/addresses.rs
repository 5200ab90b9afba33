//! Civic addresses and validations, by RFC 5139 and RFC 6848.

use super::*;

pub const CIVIC: &str = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";

/// `parts` are names with spaces between. The prefixes `cae` and `x` are declared.
pub fn address(parts: &str) -> String {
    let element = |name| format!("<{name}>US</{name}>");
    address_of(&parts.split_whitespace().map(element).collect::<String>())
}

pub fn address_of(content: &str) -> String {
    let namespaces = format!("xmlns='{CIVIC}' xmlns:cae='{CIVIC}:ext' xmlns:x='urn:x'");
    request("civic", &format!("<civicAddress {namespaces}>{content}</civicAddress>"))
}

pub fn validation(lists: &str) -> String {
    let namespaces = format!("xmlns:c='{CIVIC}' xmlns:e='{CIVIC}:ext' xmlns:x='urn:x'");
    response(&format!("<locationValidation {namespaces}>{lists}</locationValidation>"))
}

#[test]
fn the_parts_of_an_address() {
    let all = "country A1 A2 A3 A4 A5 A6 PRM PRD RD STS POD POM RDSEC RDBR RDSUBBR HNO HNS LMK LOC \
               FLR NAM PC BLD UNIT ROOM SEAT PLC PCN POBOX ADDCODE";
    for (parts, codes) in [
        (all, ""),
        ("", ""),
        ("cae:PN", ""),
        ("RD HNO cae:STP cae:HNP cae:MP cae:PN", ""),
        ("country x:gate cae:MP x:gate x:RD x:STP x:country", ""),
        ("country cae:STP RD", "civic-order"),
        ("x:gate x:pier country", "civic-order civic-order"),
        ("RD STP", "civic-element"),
        ("RD RD", "civic-element"),
        ("RD cae:STS", "civic-extension"),
        ("RD cae:gate", "civic-extension"),
    ] {
        assert_codes(&address(parts), codes);
    }
}

#[test]
fn what_the_parts_hold() {
    for (content, codes) in [
        (
            "<country>\n AT </country><A1 xml:lang='de-AT'>Wien</A1><A3/><RD xml:lang=''>a<!-- b --></RD>",
            "",
        ),
        ("<x:gate x:a='b'><x:c/></x:gate>", ""),
        ("<gate xmlns=''/>", "civic-element"),
        ("<PLC xml:lang='en'>store</PLC>", "civic-value"),
        ("<RD lang='en'>a</RD>", "civic-value"),
        ("<RD xml:lang='en_US'>a</RD>", "civic-value"),
        ("<RD><x:b>a</x:b></RD>", "civic-value"),
        ("1 Main Street", "civic-value"),
    ] {
        assert_codes(&address_of(content), codes);
    }
}

#[test]
fn a_registered_extension_is_sent_to_its_namespace_and_not_corrected() {
    for (name, owner) in [
        ("STP", "RFC 6848"),
        ("HNP", "RFC 6848"),
        ("PN", "RFC 6848"),
        ("MP", "RFC 6848"),
        ("STPS", "NENA"),
    ] {
        for message in [address(name), validation(&format!("<valid>c:{name}</valid>"))] {
            let help = &diagnostics(&message)[0].help;
            assert!(help.contains(owner) && !help.contains("did you mean"), "{help}");
        }
    }
}

#[test]
fn the_names_in_a_validation() {
    let by_default =
        format!("<l:valid xmlns:l='urn:ietf:params:xml:ns:lost1' xmlns='{CIVIC}'>A1</l:valid>");
    for (lists, codes) in [
        ("", ""),
        ("<valid/><invalid> </invalid>", ""),
        (
            "<valid>c:country c:A1 e:PN</valid><invalid>c:PC x:PC</invalid><unchecked>x:A1 x:gate</unchecked>",
            "",
        ),
        (&by_default, ""),
        ("<valid>country A1</valid>", "validation-name-unqualified"),
        ("<valid>c:country</valid><unchecked>c:A1 STP</unchecked>", "validation-name-unqualified"),
        (
            "<valid xmlns:l='urn:ietf:params:xml:ns:lost1'>l:A1</valid>",
            "validation-name-unqualified",
        ),
        ("<valid>e:RD</valid>", "validation-name"),
        ("<valid>e:PN</valid><invalid>e:PN</invalid>", "validation-name"),
    ] {
        assert_codes(&validation(lists), codes);
    }
}
