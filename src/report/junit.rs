//! JUnit XML.

use super::html::escape;
use super::results::{Case, Outcome};

pub fn render(suite: &str, cases: &[Case]) -> String {
    let with = |outcome| cases.iter().filter(|case| case.outcome == outcome).count();
    let counts = format!(
        "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
        cases.len(),
        with(Outcome::Failed),
        with(Outcome::Broken)
    );
    let (skipped, body) =
        (with(Outcome::Tolerated), cases.iter().map(test_case).collect::<String>());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"lostcheck\" {counts}>\n  \
         <testsuite name=\"{suite}\" {counts} skipped=\"{skipped}\">\n{body}  </testsuite>\n</testsuites>\n"
    )
}

fn test_case(case: &Case) -> String {
    let worst = case.items.iter().min_by_key(|item| item.severity);
    let (message, rule) =
        worst.map_or((&case.name, case.class), |item| (&item.message, &item.check.id));
    let (message, rule, detail) = (escape(message), escape(rule), escape(&case.detail));
    let result = match case.outcome {
        Outcome::Failed => {
            format!("<failure type=\"{rule}\" message=\"{message}\">{detail}</failure>")
        }
        Outcome::Broken => format!("<error type=\"{rule}\" message=\"{message}\">{detail}</error>"),
        Outcome::Tolerated => {
            format!("<skipped message=\"{message}\"/><system-out>{detail}</system-out>")
        }
        Outcome::Passed if detail.is_empty() => String::new(),
        Outcome::Passed => format!("<system-out>{detail}</system-out>"),
    };
    format!(
        "    <testcase classname=\"lostcheck.{}\" name=\"{}\">{result}</testcase>\n",
        case.class,
        escape(&case.name)
    )
}
