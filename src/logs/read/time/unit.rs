//! The spellings of the units of time.

/// How many of a unit of time make a second. `word` is in lower case.
pub(crate) fn per_second(word: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 8] = [
        ("s sec secs second seconds sek sekunden", 1.0),
        ("ms msec msecs millis millisec millisecond milliseconds", 1e3),
        ("us µs μs usec usecs µsec μsec micros microsec microsecond microseconds", 1e6),
        ("ns nsec nsecs nanos nanosec nanosecond nanoseconds", 1e9),
        ("ps picoseconds", 1e12),
        ("min mins minute minutes", 1.0 / 60.0),
        ("h hr hrs hour hours", 1.0 / 3600.0),
        ("d day days", 1.0 / 86400.0),
    ];
    let spells = |spellings: &str| spellings.split(' ').any(|spelling| spelling == word);
    UNITS.iter().find(|(spellings, _)| spells(spellings)).map(|&(_, count)| count)
}
