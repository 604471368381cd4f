//! OpenAL Soft's HRTF renderer, through a loopback device, which opens no sound card.

#![allow(unsafe_code, reason = "a C library, loaded at run time")]

use crate::scene::{Playback, Renderer, Scene, timed};
use auricle_core::space::direction::Direction;
use libloading::Library;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

// From al.h, alc.h, alext.h and efx.h.
const AL_POSITION: i32 = 0x1004;
const AL_LOOPING: i32 = 0x1007;
const AL_BUFFER: i32 = 0x1009;
const AL_ORIENTATION: i32 = 0x100F;
const AL_VERSION: i32 = 0xB002;
const AL_FORMAT_MONO_FLOAT32: i32 = 0x10010;
const AL_EFFECT_TYPE: i32 = 0x8001;
const AL_EFFECT_EAXREVERB: i32 = 0x8000;
const AL_EAXREVERB_DECAY_TIME: i32 = 6;
const AL_EFFECTSLOT_EFFECT: i32 = 1;
const AL_AUXILIARY_SEND_FILTER: i32 = 0x20006;
const AL_AUXILIARY_SEND_FILTER_GAINHF_AUTO: i32 = 0x2000C;
const ALC_FREQUENCY: i32 = 0x1007;
const ALC_MONO_SOURCES: i32 = 0x1010;
const ALC_FLOAT_SOFT: i32 = 0x1406;
const ALC_STEREO_SOFT: i32 = 0x1501;
const ALC_FORMAT_CHANNELS_SOFT: i32 = 0x1990;
const ALC_FORMAT_TYPE_SOFT: i32 = 0x1991;
const ALC_HRTF_SOFT: i32 = 0x1992;
const ALC_OUTPUT_LIMITER_SOFT: i32 = 0x199A;
const ALC_MAX_AUXILIARY_SENDS: i32 = 0x20003;

const STUDIO_DECAY_S: f32 = 0.25;
const LOOP_SAMPLES: usize = 1024;

type Handle = *mut c_void;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $output:ty)?;)+) => {
        #[allow(non_snake_case, reason = "the library's own names")]
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $output)?,)+
            _library: Library,
        }

        fn load(file: &str) -> Option<Functions> {
            // SAFETY: the signatures are those of the headers, and the library outlives the pointers.
            unsafe {
                let library = Library::new(file).ok()?;
                Some(Functions { $($name: *library.get(stringify!($name).as_bytes()).ok()?,)+ _library: library })
            }
        }
    };
}

functions! {
    alcLoopbackOpenDeviceSOFT(*const c_char) -> Handle;
    alcCreateContext(Handle, *const i32) -> Handle;
    alcMakeContextCurrent(Handle) -> c_char;
    alcGetIntegerv(Handle, i32, i32, *mut i32);
    alcRenderSamplesSOFT(Handle, *mut f32, i32);
    alcDestroyContext(Handle);
    alcCloseDevice(Handle) -> c_char;
    alGetError() -> i32;
    alGetString(i32) -> *const c_char;
    alGenBuffers(i32, *mut u32);
    alBufferData(u32, i32, *const f32, i32, i32);
    alGenSources(i32, *mut u32);
    alSourcei(u32, i32, i32);
    alSource3i(u32, i32, i32, i32, i32);
    alSourcefv(u32, i32, *const f32);
    alSourcePlay(u32);
    alListenerfv(i32, *const f32);
    alGenEffects(i32, *mut u32);
    alEffecti(u32, i32, i32);
    alEffectf(u32, i32, f32);
    alGenAuxiliaryEffectSlots(i32, *mut u32);
    alAuxiliaryEffectSloti(u32, i32, i32);
}

static OPENAL: LazyLock<Option<Functions>> = LazyLock::new(|| {
    ["libopenal.so.1", "libopenal.1.dylib", "soft_oal.dll"].into_iter().find_map(load)
});

/// Only one may exist at a time, since the library has one current context.
pub struct OpenAlRenderer {
    al: &'static Functions,
    device: Handle,
    context: Handle,
    sources: Vec<u32>,
    playback: Playback,
    /// Both ears, interleaved.
    output: Vec<f32>,
}

/// OpenAL's axes are right, up and back.
fn position(direction: Direction) -> [f32; 3] {
    let [front, left, up] = direction.xyz();
    [-left, up, -front]
}

// SAFETY, for every call: the handles are live, and each pointer is to as many values as the call takes.
impl OpenAlRenderer {
    /// `None` if the library is not installed.
    pub fn new(scene: Scene) -> Option<Self> {
        let al = OPENAL.as_ref()?;
        let attributes = [
            [ALC_FORMAT_CHANNELS_SOFT, ALC_STEREO_SOFT],
            [ALC_FORMAT_TYPE_SOFT, ALC_FLOAT_SOFT],
            [ALC_FREQUENCY, scene.rate_hz as i32],
            [ALC_HRTF_SOFT, 1],
            [ALC_OUTPUT_LIMITER_SOFT, 0],
            [ALC_MONO_SOURCES, scene.sources as i32],
            [ALC_MAX_AUXILIARY_SENDS, scene.is_in_studio.into()],
            [0, 0],
        ];
        let device = unsafe { (al.alcLoopbackOpenDeviceSOFT)(null()) };
        let context = unsafe { (al.alcCreateContext)(device, attributes.as_flattened().as_ptr()) };
        let mut has_hrtf = 0;
        unsafe {
            (al.alcMakeContextCurrent)(context);
            (al.alcGetIntegerv)(device, ALC_HRTF_SOFT, 1, &mut has_hrtf);
        }
        assert!(!context.is_null() && has_hrtf == 1, "OpenAL Soft has no HRTF renderer");

        let (playback, output) = (Playback::new(scene), vec![0.0; 2 * scene.block_samples]);
        let mut peer = Self { al, device, context, sources: Vec::new(), playback, output };
        let room = scene.is_in_studio.then(|| peer.add_room());
        (0..scene.sources).for_each(|_| peer.add_source(room));
        (0..64).for_each(|_| peer.next_block());

        assert_eq!(unsafe { (al.alGetError)() }, 0, "OpenAL Soft refused the scene");
        assert!(peer.output.iter().any(|&sample| sample != 0.0), "OpenAL Soft is silent");
        Some(peer)
    }

    pub fn version(&self) -> String {
        unsafe { CStr::from_ptr((self.al.alGetString)(AL_VERSION)) }.to_string_lossy().into_owned()
    }

    fn add_room(&self) -> u32 {
        let (al, mut effect, mut slot) = (self.al, 0, 0);
        unsafe {
            (al.alGenEffects)(1, &mut effect);
            (al.alEffecti)(effect, AL_EFFECT_TYPE, AL_EFFECT_EAXREVERB);
            (al.alEffectf)(effect, AL_EAXREVERB_DECAY_TIME, STUDIO_DECAY_S);
            (al.alGenAuxiliaryEffectSlots)(1, &mut slot);
            (al.alAuxiliaryEffectSloti)(slot, AL_EFFECTSLOT_EFFECT, effect as i32);
        }
        slot
    }

    /// It loops noise at the device's rate, so nothing is resampled, and its send has no filter.
    fn add_source(&mut self, room: Option<u32>) {
        let (al, mut buffer, mut source) = (self.al, 0, 0);
        let noise = [(); LOOP_SAMPLES].map(|()| fastrand::f32() - 0.5);
        unsafe {
            (al.alGenBuffers)(1, &mut buffer);
            (al.alBufferData)(
                buffer,
                AL_FORMAT_MONO_FLOAT32,
                noise.as_ptr(),
                size_of_val(&noise) as i32,
                self.playback.scene.rate_hz as i32,
            );
            (al.alGenSources)(1, &mut source);
            (al.alSourcei)(source, AL_BUFFER, buffer as i32);
            (al.alSourcei)(source, AL_LOOPING, 1);
            if let Some(slot) = room {
                (al.alSourcei)(source, AL_AUXILIARY_SEND_FILTER_GAINHF_AUTO, 0);
                (al.alSource3i)(source, AL_AUXILIARY_SEND_FILTER, slot as i32, 0, 0);
            }
        }

        self.sources.push(source);
        self.place(self.sources.len() - 1);
        unsafe { (al.alSourcePlay)(source) };
    }

    fn place(&self, source: usize) {
        let position = position(self.playback.direction(source));
        unsafe { (self.al.alSourcefv)(self.sources[source], AL_POSITION, position.as_ptr()) };
    }

    fn next_block(&mut self) {
        self.playback.moving_sources().for_each(|source| self.place(source));
        if self.playback.scene.is_head_turning {
            let front_and_up =
                [position(Direction::from_degrees(self.playback.yaw_deg(), 0.0)), [0.0, 1.0, 0.0]];
            unsafe { (self.al.alListenerfv)(AL_ORIENTATION, front_and_up.as_flattened().as_ptr()) };
        }

        let frames = self.playback.scene.block_samples as i32;
        unsafe { (self.al.alcRenderSamplesSOFT)(self.device, self.output.as_mut_ptr(), frames) };
        self.playback.finish_block();
    }
}

impl Renderer for OpenAlRenderer {
    fn take_turn(&mut self) -> f64 {
        timed(self.playback.scene, || self.next_block())
    }
}

impl Drop for OpenAlRenderer {
    fn drop(&mut self) {
        unsafe {
            (self.al.alcMakeContextCurrent)(null_mut());
            (self.al.alcDestroyContext)(self.context);
            (self.al.alcCloseDevice)(self.device);
        }
    }
}
