//! The methods, a file each. Over a window, along any trajectory,
//!
//! ```text
//! Δ(xᵀP_k x) − 2∫(K_k x + u)ᵀR K_{k+1} x = −∫xᵀQ_k x + 2∫eᵀEᵀP_k x,
//! ```
//!
//! and the ADP methods differ in what they do about the last term.

mod corrected;
mod episode_groups;
mod episodic;
mod estimator;
mod identified;
mod instrumented;
mod mean_trajectory;
mod measured;
mod projected;
mod row_variance;
mod theorem_3;

pub(crate) use estimator::{Averaging, Estimator, Extent, Footprint, Suitability};
pub(crate) use identified::{identified_run, ignores_state_noise, optimum};
pub use theorem_3::Bound;
pub(crate) use theorem_3::bound;

use super::options::Method;

/// Ties each variant of [`Method`] to its file, whose name is the method's key.
macro_rules! methods {
    ($( $variant:ident: $file:ident, )*) => {
        impl Method {
            /// Every method, with its key.
            #[cfg(target_arch = "wasm32")]
            pub(crate) const ALL: &[(&str, Self)] = &[$( (stringify!($file), Self::$variant), )*];

            pub(crate) fn key(self) -> &'static str {
                match self {
                    $( Self::$variant => stringify!($file), )*
                }
            }

            pub(crate) fn estimator(self) -> &'static dyn Estimator {
                match self {
                    $( Self::$variant => &$file::$variant, )*
                }
            }
        }
    };
}

methods! {
    Measured: measured,
    Episodic: episodic,
    MeanTrajectory: mean_trajectory,
    Corrected: corrected,
    Instrumented: instrumented,
    Identified: identified,
    Projected: projected,
}

impl Method {
    /// What the method asks of the data, and what it tolerates.
    pub(crate) fn suitability(self) -> Suitability {
        self.estimator().suitability()
    }

    /// Whether it averages each window over episodes, rather than pooling all windows.
    pub(crate) fn averages(self) -> bool {
        self.suitability().averaging != Averaging::Nothing
    }
}
