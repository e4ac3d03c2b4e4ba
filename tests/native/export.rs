//! `export_code` from Rust. tests/node/exported-code.test.js runs the code that it writes.

use offline_lqr::{Config, Export, Language, LogOptions, LogResult, export_code, learn_from_data, simulate};

fn learned() -> LogResult {
    let log = simulate(&Config::new().preset("paper").episodes(3).seed(1)).unwrap();
    learn_from_data(&log, &LogOptions::new().seed(1)).unwrap()
}

#[test]
fn each_part_is_written_with_the_numbers_of_the_result() {
    let result = learned();
    let (controller, k) = (result.controller.as_ref().unwrap(), result.learned.k.as_ref().unwrap());
    let (plant, model) = (result.plant.as_ref().unwrap(), result.model.as_ref().unwrap());
    let margins = controller.margins.unwrap();
    let of_controller = [
        ("A", &controller.a),
        ("B", &controller.b),
        ("N", &controller.feedforward),
        ("S", &controller.start),
    ];
    let cases = [
        (Export::Controller, of_controller.to_vec()),
        (Export::Gain, vec![("K", k)]),
        (Export::Model, vec![("plant.B", &plant.b), ("B", &model.b)]),
    ];
    for (what, matrices) in cases {
        let code = export_code(&result, what, Language::Matlab).unwrap();
        for (name, matrix) in matrices {
            assert!(code.contains(&format!("\n{name} = [\n    {:?}", matrix[0][0])), "{name} in {code}");
        }
    }
    let code = export_code(&result, Export::Controller, Language::C).unwrap();
    let disk = code.split("Disk margin:").nth(1).and_then(|rest| rest.split_whitespace().next()).unwrap();
    assert!((disk.parse::<f64>().unwrap() - margins.disk).abs() < 0.01, "{code}");
}

#[test]
fn a_part_that_is_missing_or_damaged_is_an_error() {
    let mut result = learned();
    result.controller = None;
    result.learned.k = Some(vec![vec![1.0]]);
    for (what, cause) in [(Export::Controller, "has no controller"), (Export::Gain, "K must be 1 × 3")] {
        let error = export_code(&result, what, Language::Python).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
    assert!(export_code(&result, Export::Model, Language::Python).unwrap().contains("class Plant"));
}
