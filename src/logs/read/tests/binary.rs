//! Files written by SciPy, NumPy and openpyxl; `fuzz/seeds/make.py` writes them again.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::*;
use crate::error::ErrorCode;
use crate::logs::read::budget::Budget;
use crate::logs::read::opened_file;
use crate::samples::MAX_BYTES;

const WHOLE: [&str; 6] =
    ["variables.mat", "struct.mat", "simulink.mat", "arrays.npz", "fields.npy", "sheets.xlsx"];

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fuzz/seeds/log/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn each_kind_gives_the_clean_samples() {
    for name in WHOLE {
        let log = read(file(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(log.episodes, [clean()], "{name}");
        let has_parameter = ["variables.mat", "arrays.npz"].contains(&name);
        assert_eq!(codes(&log), Vec::from_iter(has_parameter.then_some("unused_parameters")), "{name}");
        assert_eq!(log.state_names, ["x1", "x2"], "{name}");
    }
    assert_eq!(read(file("runs.mat")).unwrap().episodes, [clean(), clean()]);
    assert_eq!(read_with(file("matrix.npy"), &placed(1, [2, 3], 4)).unwrap().episodes, [clean(), clean()]);
}

#[test]
fn what_only_matlab_reads_gets_the_line_that_saves_it() {
    let message = read(file("object.mat")).unwrap_err().message;
    assert!(message.contains("\"xs\" is a MATLAB object") && message.contains("'-v7')"), "{message}");
}

#[test]
fn a_big_endian_mat_file_may_store_doubles_as_small_integers() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let mut file = format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes();
    for (name, [first, second]) in [(b't', [0i16, 1]), (b'x', [-300, 4]), (b'u', [5, 6])] {
        file.extend(words(&[
            14,
            48,
            6,
            8,
            6,
            0,
            5,
            8,
            2,
            1,
            1 << 16 | 1,
            u32::from(name) << 24,
            4 << 16 | 3,
        ]));
        file.extend([first.to_be_bytes(), second.to_be_bytes()].concat());
    }
    assert_eq!(read(file).unwrap().episodes[0].channels, [[-300.0, 4.0], [5.0, 6.0]]);
}

#[test]
fn the_limit_holds_for_unpacked_bytes() {
    let zeros = vec![0; 100_000];
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&zeros).unwrap();
    let packed = packer.finish().unwrap();
    let mat =
        [&file("struct.mat")[..128], &[15, 0, 0, 0], &(packed.len() as u32).to_le_bytes(), &packed].concat();
    for file in [mat, zipped(&[("x.npy", &zeros)]), zipped(&[("xl/workbook.xml", &zeros)])] {
        let code = |room: usize| {
            opened_file::open(&file, &Reading::default(), &mut Budget::after_files(MAX_BYTES - room))
                .err()
                .unwrap()
                .code
        };
        assert_eq!([code(50_000), code(150_000)], [ErrorCode::TooLarge, ErrorCode::InvalidData]);
    }
}

#[test]
fn a_cut_or_spoilt_file_never_panics() {
    for name in WHOLE {
        let whole = file(name);
        let stride = whole.len() / 300 + 1;
        assert!(read(&whole[..whole.len() - 9]).is_err(), "{name}");
        for at in (0..whole.len()).step_by(stride) {
            let mut spoilt = whole.clone();
            spoilt[at] ^= 0xf7;
            let logs = [read(&whole[..at]), read(spoilt)].into_iter().flatten();
            assert!(
                logs.flat_map(|log| log.episodes).all(|episode| episode.times.is_sorted()),
                "{name} {at}"
            );
        }
    }
}

#[test]
fn a_numpy_header_that_would_exhaust_the_stack_or_memory_is_refused() {
    let deep = format!("{{'shape': {}", "(".repeat(5000));
    let vast = "{'descr': '<f8', 'fortran_order': False, 'shape': (4294967296, 4294967296, 9)}".to_owned();
    for header in [deep, vast] {
        let file =
            [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
        assert!(read(file).unwrap_err().message.contains("damaged"));
    }
}
