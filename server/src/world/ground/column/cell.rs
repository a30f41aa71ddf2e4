//! What a cell remembers.

use super::maths::{clamp, max, select};
use super::{snow, soil};

/// The state of one cell.
///
/// Sliding moves the first three fields, and drifting the first two. Those after `wetness` do not grow with the amount
/// of snow, so snow may be added or taken away between steps.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct Cell {
    pub(crate) snow_depth_m: f32,
    /// The frozen water of the snowpack.
    pub(crate) snow_ice_mm: f32,
    /// The water held in the pores of the snowpack.
    pub(crate) snow_liquid_mm: f32,
    /// Standing on the surface.
    pub(crate) water_mm: f32,
    /// Glaze, or a frozen puddle or lake.
    pub(crate) ice_mm: f32,
    /// How full the surface's film of [`Material::film_mm`] is, 0 to 1.
    pub(crate) wetness: f32,
    /// The temperature of the snow, ice and water together; on bare ground, that of the surface.
    pub(crate) cover_c: f32,
    /// Of the top of the snow: 0 is fresh, 1 is coarse and dirty.
    pub(crate) snow_age: f32,
    /// The heat of the topsoil, as the temperature that it would have if its water did not freeze.
    pub(crate) soil_heat_c: f32,
    pub(crate) subsoil_c: f32,
    /// What rounding has kept out of `snow_ice_mm`: a deep pack cannot register a few seconds of light snow.
    pub(crate) snow_carry_mm: f32,
}

impl Cell {
    /// Dry ground with nothing on it.
    pub(crate) fn bare(soil_temperature_c: f32) -> Self {
        Self {
            cover_c: soil_temperature_c,
            soil_heat_c: soil::heat_c(soil_temperature_c),
            subsoil_c: soil_temperature_c,
            ..Self::default()
        }
    }

    /// The snow's water equivalent.
    #[inline(always)]
    pub(crate) fn swe_mm(&self) -> f32 {
        self.snow_ice_mm + self.snow_liquid_mm
    }

    /// All the water that the cell holds, in any form.
    #[cfg(test)]
    pub(crate) fn stored_mm(&self, material: &super::Material) -> f32 {
        self.snow_carry_mm + self.wetness * material.film_mm + self.water_mm + self.ice_mm + self.swe_mm()
    }

    /// Replaces the snow with a settled, cold pack; 0 removes it.
    pub(crate) fn set_snow_depth(&mut self, depth_m: f32) {
        self.snow_depth_m = depth_m.max(0.0);
        self.snow_ice_mm = self.snow_depth_m * snow::settled_density_kg_m3(self.snow_depth_m);
        self.snow_liquid_mm = 0.0;
        self.snow_carry_mm = 0.0;
        self.snow_age = 0.0;
        if depth_m > 0.0 {
            self.snow_age = 0.5 * snow::CRUST_AGE;
            self.cover_c = self.cover_c.min(-2.0);
            // Summer soil would eat a thin pack from below within minutes.
            self.soil_heat_c = self.soil_heat_c.min(0.0);
        }
    }

    /// How readily wind lifts the top of the snow: 1 if it is fresh and dry, 0 if it is wet, old, crusted or absent.
    #[inline(always)]
    pub(crate) fn looseness(&self) -> f32 {
        let fresh = max(1.0 - self.snow_age * (1.0 / snow::CRUST_AGE), 0.0);
        // A hundredth part of water binds the grains.
        let dry = clamp(1.0 - 100.0 * self.snow_liquid_mm / max(self.snow_ice_mm, snow::TRACE_MM), 0.0, 1.0);
        select(self.snow_ice_mm > 0.0, fresh * dry, 0.0)
    }

    #[inline(always)]
    pub(super) fn is_frozen_over(&self) -> bool {
        self.snow_ice_mm + self.ice_mm > 0.0
    }
}
