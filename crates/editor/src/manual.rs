//! The manual, built into the plugin so that it is there without a network and fits this version.

use auricle_core::error::{Error, Result};
use auricle_core::formats::files;
use auricle_core::listener::store::Store;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use std::path::Path;

macro_rules! embedded {
    ($include:ident: $($name:literal),+) => { [$(($name, $include!(concat!("../../../", $name)))),+] };
}

const PAGES: &[(&str, &str)] = &embedded!(include_str: "README.md", "docs/first-fit.md", "docs/plugin.md", "docs/application.md", "docs/monitoring.md", "docs/command.md", "docs/fitting.md", "docs/calibration.md", "docs/rooms.md", "docs/exports.md", "docs/headphones.md", "docs/head-tracking.md", "docs/parametric.md", "docs/scans.md", "docs/iir-engine.md", "docs/accuracy.md", "docs/performance.md", "docs/library.md", "docs/architecture.md");

const STYLE: &str = "<!doctype html><meta charset=utf-8><title>Auricle</title><style>\
    body{max-width:52em;margin:2em auto;padding:0 1em;font:16px/1.5 sans-serif}\
    td,th{padding:.3em .7em;border-bottom:1px solid #ccc;text-align:left}pre{overflow:auto}</style>";

const NOT_IN_A_URL: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-');

/// Writes the pages into the store's folder, and returns the first one's URL.
pub fn write(store: &Store) -> Result<String> {
    let folder = store.folder().join("manual");
    std::fs::create_dir_all(folder.join("docs"))
        .map_err(|error| Error::from(error).in_file(&folder))?;
    for (name, markdown) in PAGES {
        files::save(
            &folder.join(Path::new(name).with_extension("html")),
            to_html(markdown).as_bytes(),
        )?;
    }

    let first_page = folder.join("README.html").to_string_lossy().replace('\\', "/");
    Ok(format!("file:///{}", utf8_percent_encode(first_page.trim_start_matches('/'), NOT_IN_A_URL)))
}

/// Without the screenshots, which would only show the window that it was opened from.
fn to_html(markdown: &str) -> String {
    let mut events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    for index in 0..events.len() {
        let title = title_from(&events[index..]);
        match &mut events[index] {
            Event::Start(Tag::Link { dest_url, .. }) if !dest_url.contains("://") => {
                *dest_url = dest_url.replace(".md", ".html").into()
            }
            Event::Start(Tag::Heading { id, .. }) => *id = Some(anchor(&title).into()),
            _ => {}
        }
    }

    let mut is_in_image = false;
    events.retain(|event| {
        is_in_image |= matches!(event, Event::Start(Tag::Image { .. }));
        let is_kept = !is_in_image;
        is_in_image &= *event != Event::End(TagEnd::Image);
        is_kept
    });

    let mut html = STYLE.to_owned();
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    html
}

/// The text up to the next end of a tag.
fn title_from(events: &[Event<'_>]) -> String {
    let text = |event: &Event<'_>| {
        if let Event::Text(text) | Event::Code(text) = event {
            text.to_string()
        } else {
            String::new()
        }
    };
    events.iter().take_while(|event| !matches!(event, Event::End(_))).map(text).collect()
}

/// As the pages' own links spell a heading.
fn anchor(title: &str) -> String {
    title
        .to_lowercase()
        .replace(' ', "-")
        .replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_link_in_the_manual_leads_to_a_page_and_a_heading() {
        let page_named = |file: &str| {
            PAGES
                .iter()
                .find(|(name, _)| Path::new(name).file_name() == Path::new(file).file_name())
        };
        for (name, markdown) in PAGES {
            for event in Parser::new(markdown) {
                let Event::Start(Tag::Link { dest_url, .. }) = event else { continue };
                let (file, heading) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
                if file.is_empty() || file.ends_with(".md") {
                    let (_, page) = page_named(if file.is_empty() { name } else { file })
                        .unwrap_or_else(|| panic!("{name}: {dest_url}"));
                    assert!(
                        heading.is_empty() || to_html(page).contains(&format!("id=\"{heading}\"")),
                        "{name}: {dest_url}"
                    );
                }
            }
        }
    }
}
