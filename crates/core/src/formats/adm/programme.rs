//! Follows a master's references from its programme down to its tracks.

use super::chna::{self, Track};
use super::dbmd;
use super::document::{Channel, Document, unrendered_type_name};
use super::element::{Block, Element};
use super::signals;
use super::speakers::common_channel;
use super::values;
use super::xml::Node;
use crate::error::{Result, fail};
use crate::formats::audio::AudioInfo;
use crate::formats::text;
use crate::names::folded;
use crate::render::source::BinauralMode;
use crate::space::direction::Direction;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

const MAX_RENDERED_ELEMENTS: usize = 1000;
/// Of names in one message.
const MAX_LISTED: usize = 12;
const MAX_OBJECT_DEPTH: usize = 32;
/// The UID that ITU-R BS.2076 reserves for a channel with no track in the file.
const SILENT_TRACK: &str = "ATU_00000000";

/// Either byte-order mark, or a little-endian `<` without one.
const UTF16_STARTS: [&[u8]; 3] = [b"\xFF\xFE", b"\xFE\xFF", b"<\0"];
/// XML with neither of these words is some other metadata.
const ADM_KEYWORDS: [&[u8; 11]; 2] = [b"audioFormat", b"audioObject"];

/// What an ADM file asks to be rendered.
#[derive(Debug)]
pub struct Master {
    /// Its objects and the speakers of its beds. There is at least one.
    pub elements: Vec<Element>,
    /// The names of whatever is in the file and is not rendered.
    pub ignored: BTreeSet<String>,
    /// What else the user should know, a sentence each.
    pub warnings: Vec<String>,
    /// Of all its programmes, whichever is rendered.
    pub programme_names: Vec<String>,
}

/// Reads the `axml` and `chna` chunks. `None` for a file whose metadata describes no audio, as in
/// many plain broadcast WAVs. `programme` is a number from 1, a name or an ID; by default, the first.
pub fn read(info: &AudioInfo, programme: Option<&str>) -> Result<Option<Master>> {
    let document = read_document(info.axml_chunk.as_deref().unwrap_or_default())?;
    let tracks = chna::read(info, document.is_some())?;
    let document = document.unwrap_or_default();

    let mut builder = MasterBuilder::new(&document, &tracks);
    let programme = builder.choose_programme(programme)?;
    let root_ids = builder.root_object_ids(programme);
    for id in &root_ids {
        builder.add_object(id, Inherited::TOP_LEVEL)?;
    }
    // Without objects, `chna` alone can still name common speaker channels.
    if root_ids.is_empty() {
        for uid in tracks.keys() {
            builder.add_track(uid, uid, Inherited::TOP_LEVEL)?;
        }
    }

    if let Some(chunk) = &info.dbmd_chunk {
        builder.take_binaural_modes(chunk);
    }
    if builder.master.elements.is_empty() {
        if root_ids.is_empty() {
            return Ok(None);
        }
        fail!(
            Unsupported,
            "its ADM metadata has nothing that can be rendered ({}); give --layout to ignore it",
            Vec::from_iter(builder.master.ignored).join(", ")
        );
    }

    builder.note_unplaced_channels(info.channel_count);
    let length_s = info
        .frame_count
        .map_or(f64::INFINITY, |frames| frames as f64 / f64::from(info.sample_rate_hz));
    if let Some(start_s) =
        programme.map(|programme| values::seconds(programme, "start")).transpose()?.flatten()
    {
        builder.undo_absolute_times(start_s, length_s);
    }
    builder.note_silent_elements(length_s);
    Ok(Some(builder.master))
}

/// `None` if the chunk is not ADM metadata.
fn read_document(chunk: &[u8]) -> Result<Option<Document>> {
    let xml = if UTF16_STARTS.iter().any(|start| chunk.starts_with(start)) {
        Cow::Owned(text::decode(chunk)?.into_bytes())
    } else {
        Cow::Borrowed(chunk)
    };

    let is_keyword = |word: &[u8]| ADM_KEYWORDS.iter().any(|&keyword| word == keyword);
    if !xml.windows(ADM_KEYWORDS[0].len()).any(is_keyword) {
        return Ok(None);
    }

    // Some writers pad the chunk with NULs.
    let unpadded = xml.split(|&byte| byte == 0).next().unwrap_or(&xml);
    Document::parse(unpadded).map(Some)
}

/// What an object passes down to its channels and to the objects inside it.
#[derive(Debug, Clone, Copy)]
struct Inherited {
    /// For the object's own channels only. An inner object's times count from the programme.
    start_s: f64,
    end_s: f64,
    gain: f32,
    is_head_locked: bool,
    depth: usize,
}

impl Inherited {
    const TOP_LEVEL: Self =
        Self { start_s: 0.0, end_s: f64::INFINITY, gain: 1.0, is_head_locked: false, depth: 0 };

    /// What `object` passes down, having inherited `self`.
    fn within(self, object: &Node) -> Result<Self> {
        let start_s = values::seconds(object, "start")?.unwrap_or(0.0);
        let duration_s = values::seconds(object, "duration")?.unwrap_or(f64::INFINITY);
        Ok(Self {
            start_s,
            end_s: start_s + duration_s,
            gain: if object.has_flag("mute") { 0.0 } else { self.gain * values::gain(object)? },
            is_head_locked: self.is_head_locked || object.has_flag("headLocked"),
            depth: self.depth + 1,
        })
    }

    fn apply_to(self, block: &mut Block) {
        block.start_s += self.start_s;
        block.end_s = self.end_s.min(self.start_s + block.end_s);
        block.gain *= self.gain;
        block.place.is_head_locked |= self.is_head_locked;
    }
}

#[derive(Debug)]
struct MasterBuilder<'a> {
    document: &'a Document,
    tracks: &'a BTreeMap<String, Track>,
    /// Complementary objects, which are alternatives to others, and objects already added.
    skipped_object_ids: BTreeSet<String>,
    master: Master,
}

impl<'a> MasterBuilder<'a> {
    fn new(document: &'a Document, tracks: &'a BTreeMap<String, Track>) -> Self {
        let complementary_ids = object_references(document, "audioComplementaryObjectIDRef");
        let mut ignored = document.ignored.clone();
        if !complementary_ids.is_empty() {
            ignored.insert("complementary objects".to_owned());
        }

        let master = Master {
            elements: Vec::new(),
            ignored,
            warnings: Vec::new(),
            programme_names: Vec::new(),
        };
        Self { document, tracks, skipped_object_ids: complementary_ids, master }
    }

    fn ignore(&mut self, name: &str) {
        self.master.ignored.insert(name.to_owned());
    }

    fn take_binaural_modes(&mut self, dbmd_chunk: &[u8]) {
        self.ignore("Dolby's trims (dbmd)");
        let Some(modes) = dbmd::binaural_modes(dbmd_chunk) else {
            return self.master.warnings.push(
                "its Dolby metadata is damaged, so every binaural mode is taken as mid".to_owned(),
            );
        };
        for element in &mut self.master.elements {
            element.binaural_mode = modes.get(element.track).copied().unwrap_or_default();
        }
    }

    /// `None` if the file has no programme, and none was asked for.
    fn choose_programme(&mut self, wanted: Option<&str>) -> Result<Option<&'a Node>> {
        let programmes: Vec<_> = self.document.nodes_named("audioProgramme").collect();
        let name_of = |&(id, node): &(&'a String, &'a Node)| {
            node.attribute("audioProgrammeName").unwrap_or(id)
        };
        self.master.programme_names =
            programmes.iter().map(|programme| text::excerpt(name_of(programme))).collect();
        let listed = (1..).zip(&self.master.programme_names).take(MAX_LISTED);
        let names: Vec<_> = listed.map(|(number, name)| format!("{number} \"{name}\"")).collect();

        let Some(wanted) = wanted.map(str::trim) else {
            if programmes.len() > 1 {
                self.master.warnings.push(format!(
                    "the first of its programmes is rendered; choose with --programme from {}",
                    names.join(", ")
                ));
            }
            return Ok(programmes.first().map(|&(_, node)| node));
        };

        let by_name = programmes.iter().find(|programme| {
            [programme.0.as_str(), name_of(programme)]
                .iter()
                .any(|name| folded(name) == folded(wanted))
        });
        let by_number = || programmes.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        match by_name.or_else(by_number) {
            Some(&(_, node)) => Ok(Some(node)),
            None if programmes.is_empty() => {
                fail!(InvalidSetting, "it has no ADM programmes to choose from")
            }
            None => fail!(
                InvalidSetting,
                "it has no programme \"{}\"; choose from {}",
                text::excerpt(wanted),
                names.join(", ")
            ),
        }
    }

    /// A programme's objects; without one, every object that is inside no other.
    fn root_object_ids(&self, programme: Option<&Node>) -> Vec<String> {
        let document = self.document;
        let Some(programme) = programme else {
            let inner_ids = object_references(document, "audioObjectIDRef");
            let ids = document.nodes_named("audioObject").map(|(id, _)| id.clone());
            return ids.filter(|id| !inner_ids.contains(id)).collect();
        };

        let content_ids = BTreeSet::from_iter(programme.references("audioContentIDRef"));
        content_ids
            .iter()
            .filter_map(|id| document.nodes.get(id))
            .flat_map(|content| content.references("audioObjectIDRef"))
            .collect()
    }

    /// Adds an object's tracks, and then the objects inside it.
    fn add_object(&mut self, id: &str, outer: Inherited) -> Result<()> {
        let Some(object) = self.document.nodes.get(id) else {
            fail!(InvalidData, "its ADM metadata refers to {id}, which it does not define")
        };
        if outer.depth > MAX_OBJECT_DEPTH {
            fail!(
                LimitExceeded,
                "its ADM objects are nested deeper than the limit of {MAX_OBJECT_DEPTH}"
            );
        }

        // Each object is rendered once, which also ends a loop of references.
        if self.skipped_object_ids.contains(id) {
            return Ok(());
        }
        self.skipped_object_ids.insert(id.to_owned());

        let inherited = outer.within(object)?;
        if object.child("positionOffset").is_some() {
            self.ignore("positionOffset");
        }

        let name = object.attribute("audioObjectName").unwrap_or(id);
        for uid in object.references("audioTrackUIDRef") {
            if uid != SILENT_TRACK {
                self.add_track(&uid, name, inherited)?;
            }
        }
        for inner_id in object.references("audioObjectIDRef") {
            self.add_object(&inner_id, inherited)?;
        }
        Ok(())
    }

    /// Adds the element that a track carries, or notes why it is not rendered.
    fn add_track(&mut self, uid: &str, name: &str, inherited: Inherited) -> Result<()> {
        let Some(track) = self.tracks.get(uid) else {
            fail!(InvalidData, "its ADM track {uid} is missing from the chna chunk")
        };
        let channel_id = self.document.channel_id(&track.format_id);
        let Some(Channel { role: Some(role), mut blocks }) = self.channel(&channel_id) else {
            self.ignore(unrendered_type_name(&channel_id));
            return Ok(());
        };

        if self.master.elements.len() == MAX_RENDERED_ELEMENTS {
            fail!(
                LimitExceeded,
                "it has more than the limit of {MAX_RENDERED_ELEMENTS} ADM objects and speakers"
            );
        }
        if blocks.is_empty() {
            self.ignore("channels without blocks");
            return Ok(());
        }

        for block in &mut blocks {
            inherited.apply_to(block);
        }
        let element = Element {
            name: name.to_owned(),
            track: track.channel_index,
            role,
            binaural_mode: BinauralMode::Mid,
            blocks,
        };
        self.master.elements.push(element);
        Ok(())
    }

    /// The file's own definition of a channel, or else the common one.
    fn channel(&self, id: &str) -> Option<Channel> {
        if let Some(channel) = self.document.channels.get(id) {
            return Some(channel.clone());
        }

        let speaker = common_channel(id).map(|common| (common.role, common.direction));
        let (role, direction) =
            speaker.or_else(|| Some((signals::common_role(id)?, Direction::FRONT)))?;
        Some(Channel { role: Some(role), blocks: vec![Block::steady(direction)] })
    }

    /// An object's start counts from its programme's, but some writers give both as time codes.
    fn undo_absolute_times(&mut self, programme_start_s: f64, length_s: f64) {
        let mut count = 0;
        for element in &mut self.master.elements {
            if element.blocks[0].start_s >= programme_start_s.max(length_s)
                && programme_start_s > 0.0
            {
                count += 1;
                for block in &mut element.blocks {
                    (block.start_s, block.end_s) =
                        (block.start_s - programme_start_s, block.end_s - programme_start_s);
                }
            }
        }
        if count > 0 {
            self.master.warnings.push(
                "its objects' start times lie past its end, so they are taken as time codes"
                    .to_owned(),
            );
        }
    }

    fn note_silent_elements(&mut self, length_s: f64) {
        let silent =
            self.master.elements.iter().filter(|element| !element.is_heard_before(length_s));
        let mut names: Vec<_> = silent
            .map(|element| {
                format!("track {} ({})", element.track + 1, text::excerpt(&element.name))
            })
            .collect();
        if names.len() > MAX_LISTED {
            let more = format!("and {} more", names.split_off(MAX_LISTED).len());
            names.push(more);
        }
        if !names.is_empty() {
            self.master.warnings.push(format!("its metadata leaves these silent, by a mute, a gain of 0 or a start after the end: {}", names.join(", ")));
        }
    }

    fn note_unplaced_channels(&mut self, channel_count: usize) {
        let elements = &self.master.elements;
        let numbers: Vec<_> = (0..channel_count)
            .filter(|&track| elements.iter().all(|element| element.track != track))
            .map(|track| (track + 1).to_string())
            .collect();

        if !numbers.is_empty() {
            self.ignore(&format!("unplaced channels ({})", numbers.join(" ")));
        }
    }
}

/// Every ID that an `audioObject` names in a child called `link`.
fn object_references(document: &Document, link: &str) -> BTreeSet<String> {
    document.nodes_named("audioObject").flat_map(|(_, object)| object.references(link)).collect()
}
