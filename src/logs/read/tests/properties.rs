use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::samples::Writer;

fn pick<T: Copy>(rng: &mut Xoshiro256PlusPlus, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Random episodes, and the writer's text for them.
fn recording(rng: &mut Xoshiro256PlusPlus) -> (Vec<Episode>, String) {
    let (n, m, p) = (rng.random_range(1..5), rng.random_range(1..3), rng.random_range(0..2));
    let mut writer = Writer::new([n, m, p, 0], &|_| false);
    let mut episodes = Vec::new();
    for label in 1..rng.random_range(2..5) {
        let mut times = vec![0.0];
        for i in 0..rng.random_range(3..12) {
            times.push(times[i] + rng.random_range(1e-6..0.1));
        }
        let mut value = || rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-9..9));
        let mut channel = |_| times.iter().map(|_| value()).collect::<Vec<f64>>();
        let channels: Vec<_> = (0..n + m + p).map(&mut channel).collect();
        for (i, &t) in times.iter().enumerate() {
            writer.row(label, t, channels.iter().map(|channel| channel[i]));
        }
        episodes.push(Episode { times, channels });
    }
    (episodes, writer.finish())
}

/// The same table in a random mix of forms.
fn respell(text: &str, rng: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let separator = pick(rng, &[",", ", ", ";", "\t", " ", "   "]);
    let quote = pick(rng, &["", "", "\""]);
    let commas_allowed = !separator.contains(',') || !quote.is_empty();
    let mark = if commas_allowed { pick(rng, &[".", ","]) } else { "." };
    let (turn, with_notes, with_index) = (rng.random_range(0..4), rng.random(), rng.random());
    let mut file = pick(rng, &["", "Rig 7\n\n", "# 1, 2; 3\n", "Rate: 100 Hz\nBy: lab\n"]).to_owned();
    for (i, line) in text.lines().enumerate() {
        let mut cells: Vec<String> = line.split(',').map(|cell| cell.replace('.', mark)).collect();
        if with_notes {
            cells.push(if i == 0 { "note" } else { "ok" }.into());
        }
        cells.rotate_left(turn);
        if with_index {
            cells.insert(0, if i == 0 { "index".into() } else { i.to_string() });
        }
        let cells: Vec<_> = cells.iter().map(|cell| format!("{quote}{cell}{quote}")).collect();
        file += &cells.join(separator);
        file += pick(rng, &["\n", "\n", "\r\n", "\r", "\n\n", "\n# remark\n"]);
    }
    match rng.random_range(0..3) {
        0 => file.into_bytes(),
        1 => format!("\u{feff}{file}").into_bytes(),
        _ => format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    }
}

#[test]
fn any_mix_of_forms_gives_the_same_bits() {
    for seed in 0..1000 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (episodes, text) = recording(&mut rng);
        for file in [respell(&text, &mut rng), text.into_bytes()] {
            let log = read(file).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!((&log.episodes, codes(&log)), (&episodes, vec![]), "seed {seed}");
        }
    }
}

#[test]
fn a_spoilt_cell_is_reported_on_its_own_line() {
    for seed in 0..1000 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let text = recording(&mut rng).1;
        let mut rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
        let (row, column) = (rng.random_range(1..rows.len()), rng.random_range(1..rows[0].len()));
        rows[row][column] = pick(&mut rng, &["1.2.3", "1,5", "x", "1 2", "(1)", "1-", "1e999", "\"1"]);
        let text: Vec<_> = rows.iter().map(|cells| cells.join(",")).collect();
        assert_eq!(read(text.join("\n")).err().and_then(|e| e.line), Some(row + 1), "seed {seed}");
    }
}

#[test]
fn damaged_bytes_give_sound_episodes_or_an_error() {
    let mut accepted = 0;
    for seed in 0..3000 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut file = respell(&recording(&mut rng).1, &mut rng);
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..file.len());
            file[at] = pick(&mut rng, b"\0\n\t \"#,-.019:;e\xb5\xff");
        }
        for Episode { times, channels } in read(file).map_or(Vec::new(), |log| log.episodes) {
            accepted += 1;
            assert!(times[0] == 0.0 && times.is_sorted_by(|a, b| a < b && b.is_finite()));
            assert!(channels.iter().all(|channel| channel.len() == times.len()));
            assert!(!channels.iter().flatten().any(|value| value.is_infinite()));
        }
    }
    assert!(accepted > 300);
}
