//! METAR, series and CARLA.

use crate::harness::{Server, assert_near, assert_says, eventually, mock, number, snowy_series};
use std::sync::{Arc, Mutex};

const SNOWING: &str = "LSZH 101220Z 24012G22KT 2000 -SN BKN008 M02/M03 Q1004";
const MILD: &str = "LSZH 101250Z 09004KT 9999 FEW040 12/03 Q1020";

#[test]
fn a_metar_sets_the_weather_and_warns_of_what_it_left_out() {
    let server = Server::flat(&[]);
    let answer = server.change("PUT /v1/weather/metar?transition_s=0", &format!("{SNOWING} XYZZY"));
    assert_near(&answer["report"]["wind_speed_ms"], 6.17, 0.01);
    assert_says(&answer["warnings"].to_string(), "XYZZY");
    assert_eq!(server.state()["mode"], "metar");
    let local = &server.sample(0.0, 0.0)["weather"];
    assert_eq!(local["temperature_c"], -2.0);
    assert_eq!(local["precipitation_kind"], "snow");
}

#[test]
fn a_metar_feed_is_followed_and_its_failures_keep_the_last_weather() {
    let reply = Arc::new(Mutex::new(("200 OK", SNOWING)));
    let shared = reply.clone();
    let url = mock::serve(Box::new(move |_| {
        let (status, body) = *shared.lock().unwrap();
        mock::answer(status, "text/plain", body)
    }));
    let server = Server::flat(&["--metar-url", &url, "--metar-every-s=0.1"]);
    let feed = || server.state()["metar_feed"].take();
    let target_c = || number(&server.get("/v1/weather")["target"]["temperature_c"]);
    eventually("the first report is read", &mut || feed()["report"] == SNOWING);
    assert_eq!(server.state()["mode"], "metar");
    assert_eq!(target_c(), -2.0);

    for failure in [("500 Internal Server Error", MILD), ("200 OK", "")] {
        *reply.lock().unwrap() = failure;
        eventually("the state shows the failure", &mut || feed()["error"].is_string());
        assert_eq!(feed()["report"], SNOWING);
        assert_eq!(target_c(), -2.0);
        *reply.lock().unwrap() = ("200 OK", SNOWING);
        eventually("the failure is over", &mut || feed()["error"].is_null());
    }
    assert_eq!(server.metric("squall_commands_total"), 1.0, "the same report was applied again");
    *reply.lock().unwrap() = ("200 OK", MILD);
    eventually("the next report is followed", &mut || target_c() == 12.0);
}

#[test]
fn a_series_moves_the_clock_and_is_replayed_onto_the_ground() {
    let server = Server::flat(&[]);
    let answer = server.change("PUT /v1/weather/series", &snowy_series());
    assert_eq!(answer["rows"], 72);
    assert_eq!(server.state()["time"], "2026-01-05T01:00:00Z");
    let state = server.advance(6 * 3600);
    assert_eq!(state["mode"], "series");
    assert_eq!(state["weather"]["temperature_c"], -8.0);
    // The soil is still warm, and melts a part of the 6 mm that fell.
    assert_near(&server.sample(0.0, 0.0)["ground"]["swe_mm"], 4.5, 1.6);
}

#[test]
fn carlas_presets_and_parameters_are_followed() {
    let server = Server::flat(&[]);
    let rainy = server.change("PUT /v1/weather/carla?transition_s=0", r#"{"preset": "HardRainNoon"}"#);
    assert!(number(&rainy["weather"]["precipitation_mm_h"]) > 10.0);
    assert_near(&rainy["sun"]["azimuth_deg"], 180.0, 15.0);

    let parameters = r#"{"precipitation": -1, "wetness": 50, "mie_scattering_scale": 0.5}"#;
    let answer = server.change("PUT /v1/weather/carla?transition_s=0", parameters);
    assert_eq!(answer["weather"]["precipitation_mm_h"], rainy["weather"]["precipitation_mm_h"]);
    assert_says(&answer["warnings"].to_string(), "mie_scattering_scale");
    assert_near(&server.sample(0.0, 0.0)["ground"]["wetness"], 0.5, 0.01);
}
