//! Workbooks with several sheets, notes and formulas, written here as XML.

use super::*;
use crate::error::ErrorCode;
use crate::logs::read::sheets;

/// Each sheet is its title and its cells as CSV. A title in brackets is hidden, and `=` is a formula without a value.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |cell: &str| match cell {
        "" => "<c/>".into(),
        "=" => "<c><f>A1*2</f><v/></c>".into(),
        _ if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{cell}</t></is></c>"),
    };
    let (mut titles, mut links, mut members) = (String::new(), String::new(), Vec::new());
    for (i, (title, cells)) in sheets.iter().enumerate() {
        let state = if title.starts_with('(') { "hidden" } else { "visible" };
        titles += &format!(
            r#"<sheet name="{}" sheetId="{i}" state="{state}" r:id="r{i}"/>"#,
            title.trim_matches(['(', ')'])
        );
        links += &format!(r#"<Relationship Id="r{i}" Type="{LINK}/worksheet" Target="worksheets/{i}.xml"/>"#);
        let rows: String = cells
            .lines()
            .map(|row| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>()))
            .collect();
        members.push((
            format!("xl/worksheets/{i}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    const LINK: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let root = format!(
        r#"<Relationships><Relationship Id="r" Type="{LINK}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
    );
    members.push(("_rels/.rels".into(), root));
    members.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{LINK}"><sheets>{titles}</sheets></workbook>"#),
    ));
    members.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")));
    zipped(&members.iter().map(|(name, xml)| (name.as_str(), xml.as_bytes())).collect::<Vec<_>>())
}

fn log(names: &str) -> String {
    format!("{names}\n{}", each_row(|_, [t, a, b, u]| format!("{t},{a},{b},{u}")))
}

fn prices() -> String {
    format!("part,count,price\n{}", "7,200,3.25\n".repeat(200))
}

fn read_sheet(file: &[u8], sheet: &str) -> Result<Log> {
    read_given(file, &Reading { sheet: Some(sheet.into()), ..Reading::default() })
}

#[test]
fn a_longer_unrelated_sheet_does_not_hide_the_log() {
    for (names, columns) in [("t,x1,x2,u", Columns::default()), ("t,a,b,c", named(&["a", "b"], "c"))] {
        assert_runs(workbook(&[("Parts", &prices()), ("Log", &log(names))]), &columns, 1, &["other_sheets"]);
    }
    let more = read(workbook(&[("Log", &log("t,x1,x2,u")), ("More", &log("t,x3,a,b"))])).unwrap();
    assert!(more.lacks_signal && more.warnings[0].message.contains("sheet \"More\""));
}

#[test]
fn sheet_chooses_one() {
    let file = workbook(&[("Long", &log("t,x1,x2,u")), ("Short", CLEAN), ("(Old)", CLEAN)]);
    assert_eq!(read(&file).unwrap().episodes, [episode(0), clean()]);
    assert_eq!(read_sheet(&file, "short").unwrap().episodes, [clean()]);
    for (file, sheet, cause) in [
        (&file[..], "Old", "is hidden"),
        (&file, "New", r#"The workbook has "Long", "Short", "Old""#),
        (CLEAN.as_bytes(), "Long", "not a workbook"),
    ] {
        let error = read_sheet(file, sheet).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (ErrorCode::InvalidConfig, Some("sheet")));
        assert!(error.message.contains(cause), "{error}");
    }
    let listed = serde_json::to_value(sheets(&[&file]).unwrap()).unwrap();
    assert_eq!(listed[2], serde_json::json!({"name": "Old", "is_hidden": true}));
}

#[test]
fn notes_beside_the_table_are_passed_over() {
    let notes = [",,Run,Time", ",,mass,1.5", ",,Input,2", ",bumped"];
    let noted = |(k, line): (usize, &str)| format!("{line}{}\n", notes.get(k).unwrap_or(&""));
    let right: String = log("t,x1,x2,u").lines().enumerate().map(noted).collect();
    let left: String = log("t,x1,x2,u")
        .lines()
        .enumerate()
        .map(|(k, line)| format!("{},,{line}\n", if k == 5 { "gain,4" } else { "," }))
        .collect();
    for cells in [right, left] {
        assert_runs(workbook(&[("Log", &cells)]), &Columns::default(), 1, &["unused_parameters"]);
    }
}

#[test]
fn a_hidden_sheet_or_formulas_without_values_are_named_as_the_cause() {
    let formulas = format!("t,x1,x2,u\n{}", each_row(|_, [t, a, _, u]| format!("{t},{a},=,{u}")));
    for (sheets, cause) in [
        (&[("Parts", &*prices()), ("(Log)", CLEAN)][..], "sheet \"Log\" is hidden"),
        (&[("Empty", ""), ("(Log)", CLEAN)], "sheet \"Log\" is hidden"),
        (&[("Log", &formulas)], "\"x2\" has formulas without cached values"),
        (&[("Log", "t,x,u\n=,=,=\n=,=,=")], "\"t\" has formulas without cached values"),
    ] {
        let error = read(workbook(sheets)).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn helper_columns_without_names_do_not_hide_the_header() {
    let helped = |heading: &str, gap: &str| {
        let row =
            |_, [t, a, b, u]: [f64; 4]| format!("{t},{a},{b},{u}{gap}{}", format!(",{}", 2.0 * a).repeat(6));
        format!("{heading}\n{}", each_row(row))
    };
    for (heading, columns) in [
        ("t,x1,x2,u", Columns::default()),
        (
            "Rig 4,by Ada,on Monday,at noon,in lab 2,with load,and fan\nt,x1,x2,u\ns,m,m/s,V",
            Columns::default(),
        ),
        ("Operator,Ada\nTime,angle,rate,volts\ns,rad,rad/s,V", named(&["angle", "rate"], "volts")),
    ] {
        for gap in ["", ","] {
            assert_runs(workbook(&[("Log", &helped(heading, gap))]), &columns, 1, &["unused_columns"]);
        }
    }
    let sheets = workbook(&[("First", &helped("t,x1,x2,u", ",")), ("Second", CLEAN)]);
    assert_eq!(read(sheets).unwrap().episodes, [episode(0), clean()]);
}
