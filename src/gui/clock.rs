//! Times as people say them, in this machine's time zone.

use crate::runtime::time_now;
use crate::sync::Timestamp;
use jiff::tz::TimeZone;

/// Such as "14:03", "yesterday 14:03" or "3 Dec 2026 14:03".
pub fn describe_time(time: Timestamp) -> String {
    describe(time, time_now(), &TimeZone::system()).unwrap_or_default()
}

/// `None` for a time that no calendar has.
fn describe(time: Timestamp, now: Timestamp, zone: &TimeZone) -> Option<String> {
    let local = |time: Timestamp| {
        Some(zone.to_datetime(jiff::Timestamp::from_second(time.0.try_into().ok()?).ok()?))
    };
    let (then, today) = (local(time)?, local(now)?.date());
    let form = match then.date() {
        day if day == today => "%H:%M",
        day if Some(day) == today.yesterday().ok() => "yesterday %H:%M",
        day if day.year() == today.year() => "%-d %b %H:%M",
        _ => "%-d %b %Y %H:%M",
    };
    Some(then.strftime(form).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_names_its_day_only_if_that_is_not_today() {
        // One hour into 2 January 2000, two hours east of Greenwich.
        let (now, zone) = (946_767_600, TimeZone::fixed(jiff::tz::offset(2)));
        let before = |seconds: u64| describe(Timestamp(now - seconds), Timestamp(now), &zone);
        assert_eq!(before(60).unwrap(), "00:59");
        assert_eq!(before(7200).unwrap(), "yesterday 23:00");
        assert_eq!(before(2 * 86_400).unwrap(), "31 Dec 1999 01:00");
        assert_eq!(describe(Timestamp(u64::MAX), Timestamp(now), &zone), None);
    }
}
