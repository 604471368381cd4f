//! The host's part in setting, saving and restoring parameters.

#![allow(unsafe_code, reason = "nice-plug names parameters by pointer")]

use auricle_plugin::params::{AuricleParams, prepare_state};
use auricle_plugin::scales::ParamEditor;
use nice_plug::context::gui::GuiContextInner;
use nice_plug::params::InternalParamMut;
use nice_plug::params::internals::ParamPtr;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Param, ParamSetter, Params, PluginApi, PluginState};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Applies every change at once. The parameters' values are atomic, and none has a smoother.
pub struct DirectHost(pub Arc<AuricleParams>);

impl DirectHost {
    /// Every parameter's value by its ID, as a project has them.
    pub fn values(&self) -> BTreeMap<String, ParamValue> {
        // SAFETY: the pointers are into `self.0`.
        let value = |param: ParamPtr| unsafe {
            match param {
                ParamPtr::FloatParam(param) => ParamValue::F32((*param).unmodulated_plain_value()),
                ParamPtr::IntParam(param) => ParamValue::I32((*param).unmodulated_plain_value()),
                ParamPtr::BoolParam(param) => ParamValue::Bool((*param).unmodulated_plain_value()),
                ParamPtr::EnumParam(param) => match (*param).unmodulated_plain_id() {
                    Some(id) => ParamValue::String(id.to_owned()),
                    None => ParamValue::I32((*param).unmodulated_plain_value()),
                },
            }
        };
        self.0.param_map().into_iter().map(|(id, param, _)| (id, value(param))).collect()
    }
}

impl ParamEditor for DirectHost {
    fn set<P: Param>(&mut self, param: &P, value: P::Plain) {
        ParamSetter::new(self).set_parameter(param, value);
    }
}

impl GuiContextInner for DirectHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    /// Gestures are for recording automation, and there is none.
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    fn get_state(&self) -> PluginState {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        PluginState { version, params: self.values(), fields: self.0.serialize_fields() }
    }

    fn set_state(&self, mut state: PluginState) {
        prepare_state(&mut state);
        for (id, param, _) in self.0.param_map() {
            // SAFETY: the pointers are into `self.0`.
            unsafe {
                match (param, state.params.get(&id)) {
                    (ParamPtr::FloatParam(param), Some(&ParamValue::F32(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::IntParam(param), Some(&ParamValue::I32(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::BoolParam(param), Some(&ParamValue::Bool(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::EnumParam(param), Some(&ParamValue::I32(index))) => {
                        (*param)._internal_set_plain_value(index)
                    }
                    (ParamPtr::EnumParam(param), Some(ParamValue::String(id))) => {
                        (*param).set_from_id(id)
                    }
                    _ => false,
                };
            }
        }
        self.0.deserialize_fields(&state.fields);
    }

    /// Only a plugin's buses or latency call for a restart.
    fn request_restart(&self) {}
}
