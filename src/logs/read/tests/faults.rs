use super::*;
use crate::error::ErrorCode;
use crate::samples::{Column, MAX_BYTES};

#[test]
fn a_fault_is_named_with_its_line() {
    let times = |times| table("t,x1,x2,u", times);
    for (text, line, cause) in [
        (String::new(), 1, "empty"),
        ("t,x1,u\n".into(), 1, "no rows of numbers"),
        ("PAR1\x15".into(), 1, "Parquet"),
        ("t,x1,u\n0,1,2".into(), 1, "more than one sample"),
        (headed(""), 2, "no header"),
        (headed("# t,x1,x2,u") + &headed("# t,u,x1,x2"), 5, "header differs"),
        (headed("t,a,b,u"), 1, "columns.states"),
        (headed("t,x,v,u"), 1, "\"v\" may be a state"),
        (headed("t,x1,x3,u"), 1, "from column \"x1\" to column \"x3\""),
        (headed("t,x1,X1,u"), 1, "Number them"),
        (headed("t,x2,x3,u"), 1, "start at"),
        (headed("t,x1,u"), 1, "3 names but line 2 has 4 cells"),
        (headed("Time, s,x1,u,other"), 1, "5 names but line 2 has 4 cells"),
        (times(["12:30", "12:31", "12:32"]), 2, "not a time"),
        ("t;x1;u\n0;1.234;2\n1;3;4".into(), 2, "decimals or thousands"),
        (headed("t (ticks),x1,x2,u"), 1, "\"ticks\" is not a known unit"),
        (headed("t (10 ms),x1,x2,u"), 1, "not a known unit"),
        (headed("t_s,x1,x2,u\nms,m,m,N"), 1, "two different units"),
        (CLEAN.replace("1.5", "about 1.5"), 2, "\"about 1.5\" in column \"x1\""),
        (CLEAN.replace("5.5", "5.5 m").replace('\n', "\r"), 3, "not a number"),
        (CLEAN.replace("5.5", "inf").replace('\n', "\r\n\r\n"), 5, "not finite"),
        (CLEAN.replace("5.5", "5,5"), 3, "5 cells"),
        (CLEAN.replace("5.5,", ""), 3, "3 cells"),
        (CLEAN.replace("5.5", "\"5.5"), 3, "never closed"),
        (CLEAN.replace("5.5", "\"5,5\""), 3, "one decimal mark"),
        (CLEAN.replace("\n0.5", "\n7\n0.5"), 4, "1 cell where"),
        ("t;x1;u\n0;1,234;2\n1;3;4".into(), 2, "decimals or thousands"),
        ("t,x1,u\n0,1,\n1,3,".into(), 1, "\"u\" has no values"),
        ("t,x1,u,note\n0,1,2,\"a\n1,3,4,b\n2,5,6,c\"\n3,7,8,d".into(), 2, "never closed"),
        (times(["0", "0", "1"]), 3, "more digits"),
        (times(["2", "1", "0"]), 3, "Sort the rows"),
        (times(["-1e308", "1e308", "0"]), 3, "too far"),
        (times(["01/02/2024 10:00", "02/02/2024 10:00", "03/02/2024 10:00"]), 3, "day or the month"),
        (times(["2023-02-29T10:00:00"; 3]), 2, "not a time"),
        (times(["2024-01-01T10:00:00Z", "2024-01-01T10:00:01", "2"]), 3, "UTC offset"),
    ] {
        let error = read(&text).expect_err(&text);
        assert_eq!((error.code, error.line), (ErrorCode::InvalidData, Some(line)), "{text}\n{error}");
        assert!(error.message.contains(cause), "{text}\n{error}");
    }
}

#[test]
fn a_bad_mapping_is_a_fault_of_the_config() {
    for (states, cause) in [
        (vec![Column::from("speed")], "The header has \"t\", \"a\""),
        (vec![0.into()], "from 1 to 4"),
        (vec!["a".into()], "Columns 2 and 3 both match"),
        (vec![2.into(), 2.into()], "twice"),
    ] {
        let columns = Columns { states: Some(states), ..Columns::default() };
        let error = read_with(headed("t,a,a,u"), &columns).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (ErrorCode::InvalidConfig, Some("columns")));
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn files_must_agree() {
    for (second, cause) in [("t,x1,v,u", "No column is named"), ("t,x1 (mm),x2,u", "one unit")] {
        let files = [headed("t,x1 (m),x2,u"), headed(second)];
        let files = files.each_ref().map(String::as_bytes);
        let error = crate::logs::read::read(&files, &Reading::default(), &mut |_| {}).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidData);
        assert!(error.message.starts_with("File 2: Line 1") && error.message.contains(cause), "{error}");
    }
}

#[test]
fn an_error_gives_its_file_and_its_detail_apart_from_its_message() {
    let refuse = |files: &[&[u8]]| {
        let error = crate::logs::read::read(files, &Reading::default(), &mut |_| {}).unwrap_err();
        let detail = serde_json::to_value(&error).unwrap().get("internal_detail").cloned();
        (error.file, error.message, detail.map(|detail| detail.as_str().unwrap().to_owned()))
    };
    let (faulty, unnamed) = (CLEAN.replace("5.5", "5.5.5"), headed("t,x1,x2,volts"));
    let suggestion = r#" Perhaps columns: {"states": ["x1", "x2"], "inputs": ["volts"]}"#;

    let (file, cause, detail) = refuse(&[faulty.as_bytes()]);
    assert_eq!((file, detail), (None, None));
    let second = refuse(&[CLEAN.as_bytes(), faulty.as_bytes()]);
    assert_eq!(second, (Some(2), format!("File 2: {cause}"), Some(cause)));

    let (file, message, detail) = refuse(&[unnamed.as_bytes()]);
    assert_eq!((file, &message), (None, &(detail.clone().unwrap() + suggestion)));
    assert_eq!(refuse(&[unnamed.as_bytes(); 2]), (Some(1), format!("File 1: {message}"), detail));

    // A note on an array that was left out belongs to the detail, and the suggestion stays last.
    let [t, x1, x2, volts] = signals(0);
    let arrays = serde_json::json!({ "t": t, "x1": x1, "x2": x2, "volts": volts, "w": t[..30] });
    let (_, message, detail) = refuse(&[arrays.to_string().as_bytes()]);
    assert!(detail.as_ref().unwrap().ends_with("Note that \"w\" has 30 samples, where the time has 40."));
    assert_eq!(message, detail.unwrap() + suggestion);
}

#[test]
fn files_past_the_limit_are_refused_unread() {
    let half = vec![0; MAX_BYTES / 2 + 1];
    let error = crate::logs::read::read(&[&half, &half], &Reading::default(), &mut |_| {}).unwrap_err();
    assert_eq!(error.code, ErrorCode::TooLarge);
}
