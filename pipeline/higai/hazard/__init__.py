"""Ground motion and liquefaction, as functions of arrays."""

from higai.hazard.attenuation import attenuation_pga, attenuation_pgv, pgv_amplification
from higai.hazard.conversions import convert
from higai.hazard.distance import fault_distance
from higai.hazard.intensity import intensity_class
from higai.hazard.interpolation import interpolate_stations, leave_one_out
from higai.hazard.liquefaction import liquefaction_fl, liquefaction_pl, liquefaction_screen
from higai.hazard.motion import jma_intensity, peak_acceleration, peak_velocity
from higai.hazard.response import response_spectra, spectrum_intensity

__all__ = [
    "attenuation_pga",
    "attenuation_pgv",
    "convert",
    "fault_distance",
    "intensity_class",
    "interpolate_stations",
    "jma_intensity",
    "leave_one_out",
    "liquefaction_fl",
    "liquefaction_pl",
    "liquefaction_screen",
    "peak_acceleration",
    "peak_velocity",
    "pgv_amplification",
    "response_spectra",
    "spectrum_intensity",
]
