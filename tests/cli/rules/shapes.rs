//! Shapes in every form that RFC 5491 and RFC 5964 allow, and in those that they do not.

use super::*;

pub const FLAT: &str = "srsName='urn:ogc:def:crs:EPSG::4326'";
pub const HIGH: &str = "srsName='urn:ogc:def:crs:EPSG::4979'";
pub const RADIUS: &str = "<gs:radius uom='urn:ogc:def:uom:EPSG::9001'>8</gs:radius>";

pub fn shape(name: &str, system: &str, parts: &str) -> String {
    format!("<{name} {system}>{parts}</{name}>")
}

pub fn pos(text: &str) -> String {
    format!("<gml:pos>{text}</gml:pos>")
}

pub fn list(text: &str) -> String {
    format!("<gml:posList>{text}</gml:posList>")
}

pub fn ring(side: &str, positions: &str) -> String {
    format!("<gml:{side}><gml:LinearRing>{positions}</gml:LinearRing></gml:{side}>")
}

pub fn polygon(system: &str, rings: &[impl AsRef<str>]) -> String {
    let sides = ["exterior"].into_iter().chain(std::iter::repeat("interior"));
    let rings = sides.zip(rings).map(|(side, positions)| ring(side, positions.as_ref()));
    shape("gml:Polygon", system, &rings.collect::<String>())
}

pub fn geodetic(content: &str) -> String {
    request("geodetic-2d", content)
}

/// A closed ring from corners such as "00 90 99": hundredths of a degree to the east, then north.
pub fn drawn(corners: &str) -> Vec<String> {
    let closed = corners.split(' ').chain(corners.split(' ').take(1));
    closed.map(|corner| format!("44.0{} 7.0{}", &corner[1..], &corner[..1])).collect()
}

fn figure(rings: &[&str]) -> String {
    let rings: Vec<String> = rings.iter().map(|corners| list(&drawn(corners).join(" "))).collect();
    boundary(&polygon(FLAT, &rings))
}

const SQUARE: &str = "00 80 88 08";

#[test]
fn every_allowed_form_of_a_shape() {
    let measure = |name: &str, unit: u16, value: &str| {
        format!("<gs:{name} uom='urn:ogc:def:uom:EPSG::{unit}'>\n {value}\n</gs:{name}>")
    };
    let point = |text| shape("gml:Point", FLAT, &pos(text));
    let property = |text: &str| {
        format!("<gml:pointProperty><gml:Point>{}</gml:Point></gml:pointProperty>", pos(text))
    };
    let mut shapes = Vec::from(
        ["90 180", "-90 -180", "+03.07500 .5", "4.41E1 -7e1", "\n1.\t2\n", "1<!-- c --> 2"]
            .map(point),
    );
    shapes.extend([
        shape("gml:Point", HIGH, &pos("1 2 -30.5")),
        shape("gml:Point", &format!("{FLAT} id='p' gml:id='p'"), &pos("1 2")),
        shape("gml:Point", FLAT, &format!("<gml:name>n</gml:name>{}", pos("1 2"))),
        shape("gml:Point", FLAT, &(pos("1 2") + "<post xmlns='urn:x'/><pos xmlns='urn:x'/>")),
        point("1 2") + "<Point xmlns='urn:x'/><civicAddress xmlns='urn:x'/>",
        point("1 2") + "<confidence xmlns='urn:ietf:params:xml:ns:geopriv:conf'>95</confidence>",
        shape("gs:Circle", FLAT, &(pos("1 2") + &measure("radius", 9001, "0"))),
        shape("gs:Circle", FLAT, &(property("1 2") + RADIUS)),
    ]);
    for (unit, angle) in [(9102, "43.2"), (9102, "-20"), (9101, "1.57")] {
        let lengths =
            |[a, b]: [&str; 2]| pos("1 2") + &measure(a, 9001, "9") + &measure(b, 9001, "9");
        let angle = |name| measure(name, unit, angle);
        let axes = lengths(["semiMajorAxis", "semiMinorAxis"]);
        shapes.push(shape("gs:Ellipse", FLAT, &(axes + &angle("orientation"))));
        let radii = lengths(["innerRadius", "outerRadius"]);
        shapes.push(shape(
            "gs:ArcBand",
            FLAT,
            &(radii + &angle("startAngle") + &angle("openingAngle")),
        ));
    }
    let forms: [&dyn Fn(Vec<String>) -> String; 3] =
        [&|all| list(&all.join("\n")), &|all| all.iter().map(|one| pos(one)).collect(), &|all| {
            all.iter().map(|one| property(one)).collect()
        }];
    for (system, altitude) in [(FLAT, ""), (HIGH, " 36.6")] {
        let raised = |corners| drawn(corners).into_iter().map(|one| one + altitude).collect();
        for (outer, inner) in forms.iter().flat_map(|outer| forms.map(|inner| (outer, inner))) {
            let rings =
                [outer(raised(SQUARE)), inner(raised("11 13 31")), inner(raised("55 57 75"))];
            shapes.extend((1..=3).map(|count| polygon(system, &rings[..count])));
        }
    }
    shapes.push(polygon(FLAT, &[list("1 1 1 1.5 1.5 1 1.0 01")]));
    for shape in shapes {
        assert_codes(&geodetic(&shape), "");
        assert_codes(&request_with(&format!("<location id='a'>{shape}</location>")), "");
        if !shape.starts_with("<gml:Point") {
            assert_codes(&boundary(&shape), "");
        }
    }
}

#[test]
fn a_location_with_no_profile_may_hold_anything_beside_a_baseline() {
    let baseline = shape("gml:Point", FLAT, &pos("1 2"));
    for (other, codes) in [
        ("<m:Point xmlns:m='urn:example:indoor' x='4' y='9'/>", ""),
        ("<Polygon xmlns='urn:example:indoor'/>", ""),
        ("<civicAddress xmlns='urn:example:postal'><line/></civicAddress>", ""),
        ("<Point xmlns='http://www.opengis.net/gml/3.2'><pos>1 2</pos></Point>", ""),
        (
            "<gml:Point srsName='urn:ogc:def:crs:EPSG::3857'><gml:pos>900 900</gml:pos></gml:Point>",
            "",
        ),
        (&shape("gs:Sphere", HIGH, &(pos("1 2 3") + RADIUS)), ""),
        (&baseline, "location-profile-repeated"),
    ] {
        let locations = format!(
            "<location id='z'>{other}</location><location id='a' profile='geodetic-2d'>{baseline}</location>"
        );
        assert_codes(&request_with(&locations), codes);
    }
    let alone = |content: &str| request_with(&format!("<location id='z'>{content}</location>"));
    assert_codes(&alone("<Point xmlns='urn:example:indoor'/>"), "");
    assert_codes(&alone(&shape("gml:Point", "", &pos("1 2"))), "shape-srs");
}

#[test]
fn a_hole_is_checked_like_the_outer_ring() {
    let rings =
        [SQUARE, "11 13 31"].map(|corners| drawn(corners).iter().map(|one| pos(one)).collect());
    type Spoil = fn(&str) -> String;
    let faults: [(&str, Spoil); 9] = [
        ("polygon-ring", |ring| ring[..ring.rfind("<gml:pos>").unwrap()].into()),
        ("polygon-ring", |_| list("44 7 44.01 7 44 7")),
        ("polygon-ring", |ring| ring.replacen("gml:pos>", "gml:posList>", 2)),
        ("polygon-ring", |_| "<gml:coordinates>44,7</gml:coordinates>".into()),
        ("polygon-ring", |ring| format!("{ring}</gml:LinearRing><gml:LinearRing>")),
        ("coordinate-syntax", |ring| ring.replace(" 7", ", 7")),
        ("coordinate-range", |ring| ring.replace(" 7", " 187")),
        ("shape-namespace", |ring| ring.replacen("gml:pos", "gs:pos", 2)),
        ("shape-srs", |ring| ring.replacen("<gml:pos", &format!("<gml:pos {FLAT}"), 1)),
    ];
    for ((code, spoil), index) in faults.iter().flat_map(|fault| [(fault, 0), (fault, 1)]) {
        let mut rings: [String; 2] = rings.clone();
        rings[index] = spoil(&rings[index]);
        assert_codes(&boundary(&polygon(FLAT, &rings)), code);
    }
    let [outer, inner] = &rings;
    for sides in [
        ring("interior", inner) + &ring("exterior", outer),
        ring("exterior", outer) + &ring("exterior", outer),
        ring("interior", inner),
    ] {
        assert_codes(&boundary(&shape("gml:Polygon", FLAT, &sides)), "shape-parts");
    }
}

#[test]
fn rings_as_figures() {
    for (rings, codes) in [
        (&["00 40 40 80 88 44 08"][..], ""),
        (&[SQUARE, "04 46 42"], ""),
        (&[SQUARE, "00 24 42"], ""),
        (&[SQUARE, "11 14 44", "44 47 77"], ""),
        (&[SQUARE, "11 14 44", "44 47 77", "44 71 41"], ""),
        (&[SQUARE, "04 26 22", "24 56 52"], ""),
        (&["00 08 88 80"], "polygon-direction"),
        (&["00 11 22"], "polygon-direction"),
        (&[SQUARE, "11 31 13"], "polygon-direction"),
        (&["00 80 08 88"], "polygon-crossing"),
        (&["00 44 88 80 44 08"], "polygon-crossing"),
        (&["00 88 80 44 08"], "polygon-crossing"),
        (&[SQUARE, "11 33 31 13"], "polygon-crossing"),
        (&[SQUARE, "11 19 31"], "polygon-hole"),
        (&[SQUARE, "01 03 32"], "polygon-hole"),
        (&[SQUARE, "04 46 84"], "polygon-hole"),
        (&["00 40 44 04", "55 57 75"], "polygon-hole"),
        (&["00 40 44 04", "44 57 75"], "polygon-hole"),
        (&["33 53 35", "00 09 90"], "polygon-hole"),
        (&[SQUARE, "11 15 51", "22 26 62"], "polygon-hole"),
        (&[SQUARE, "11 15 51", "15 55 51"], "polygon-hole"),
        (&[SQUARE, "11 17 71", "22 23 32"], "polygon-hole"),
        (&[SQUARE, "04 26 44", "44 66 84"], "polygon-hole"),
    ] {
        assert_codes(&figure(rings), codes);
    }
    let across_the_date_line = [
        list("0 179.6 0 -179.6 0.5 -179.6 0.5 179.6 0 179.6"),
        list("0.1 -179.9 0.2 -179.9 0.1 -179.8 0.1 -179.9"),
    ];
    assert_codes(&boundary(&polygon(FLAT, &across_the_date_line)), "");
}

#[test]
fn altitudes_and_reference_systems() {
    let with = |system, text| polygon(system, &[list(text)]);
    let point = |attributes: &str| {
        shape("gml:Point", FLAT, &format!("<gml:pos {attributes}>1 2</gml:pos>"))
    };
    let hole = list("1.1 1.1 6 1.2 1.1 6 1.1 1.2 6 1.1 1.1 6");
    for (shape, codes) in [
        (with(HIGH, "1 1 5 1 1.5 6 1.5 1 5 1 1 5"), "polygon-altitude"),
        (with(HIGH, "1 1 5 1 1.5 5 1.5 1 5 1 1 6"), "polygon-altitude"),
        (polygon(HIGH, &[list("1 1 5 1 1.5 5 1.5 1 5 1 1 5"), hole]), "polygon-altitude"),
        (with(FLAT, "1 1 5 1 1.5 5 1.5 1 5 1 1 5"), "coordinate-syntax"),
        (with(FLAT, "1 1 500 1 1.5 600 1.5 1.5 700 1.5 1 5 1 1 500"), "coordinate-syntax"),
        (with(HIGH, "1 2 1 2.5 1.2 2.6 1.5 2.5 1.5 2 1 2"), "coordinate-syntax"),
        (point(FLAT), "shape-srs"),
        (point("srsName='urn:ogc:def:crs:EPSG::3857'"), "shape-srs"),
        (point("srsDimension='3'"), "shape-srs"),
        (point("srsDimension='2'"), "shape-srs-dimension"),
    ] {
        assert_codes(&geodetic(&shape), codes);
    }
}

#[test]
fn a_name_that_is_spelt_right_is_not_corrected() {
    let circle = |extra: &str| shape("gs:Circle", FLAT, &format!("{}{RADIUS}{extra}", pos("1 2")));
    for shape in [
        shape("gs:Ellipsoid", HIGH, ""),
        shape("gs:Sphere", HIGH, &(pos("1 2 3") + RADIUS)),
        shape("gs:ArcBand", FLAT, &(pos("1 2") + RADIUS)),
        circle("<gs:innerRadius/>"),
        circle("<gml:interior/>"),
        "<Paint xmlns='urn:example:colours'/>".into(),
    ] {
        let all = diagnostics(&geodetic(&shape));
        assert!(
            !all.is_empty() && all.iter().all(|one| !one.help.contains("did you mean")),
            "{all:#?}"
        );
    }
}
