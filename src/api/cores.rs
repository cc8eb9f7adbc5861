//! The request and the result of each core, for [`Session::send`](crate::Session::send).
//!
//! The members are the fields of the core's datasheet, and a struct is a whole packet. Later releases may add
//! members, so start a request from its default:
//!
//! ```
//! use harq_hdl::cores::detector::Request;
//! use harq_hdl::{Core, Engine};
//!
//! let core = Core::new("rm20_detector", &[])?;
//! let result = core.start(Engine::Rtl)?.send(&Request::default().with_k(4).with_soft(vec![-3; 20]))?;
//! assert_eq!((result.dtx, result.decoded, result.metric), (false, 0b0001, 60));
//! # Ok::<(), harq_hdl::Error>(())
//! ```

pub use crate::spec::record::CoreRequest;

/// A line for each pair of types: its public module, its module in the catalog, and the groups of fields in it.
macro_rules! cores {
    ($($(#[$more:meta])* $name:ident: $($module:ident)::+ $([$($($group:ident)::+),+])?,)+) => {
        $(
            #[doc = concat!("For the core `", stringify!($name), "`.")]
            $(#[$more])*
            pub mod $name {
                pub use crate::catalog::$($module)::+::{Request, Response};
                $($(pub use crate::catalog::$($group)::+;)+)?
            }
        )+

        #[test]
        fn every_core_has_public_types() {
            let public = [$(std::any::TypeId::of::<$name::Request>()),+];
            for name in crate::Core::names() {
                let request = crate::Core::new(name, &[]).unwrap().design().interface().request_type;
                assert!(public.contains(&request), "{name} needs a line in {}", file!());
            }
        }
    };
}

cores! {
    /// That is `rm20_encoder`, `rm32_encoder`, or one for a code of your own.
    encoder: encoder,
    /// That is `rm20_detector`, `rm32_detector`, or one for a code of your own.
    detector: detector,
    rm32_tester: tester,
    walsh_spreader: walsh::spreader [walsh::Cover],
    walsh_despreader: walsh::despreader [walsh::Cover],

    pucch_tx: lte::pucch::transmitter,
    pucch_rx: lte::pucch::receiver,
    pucch3_tx: lte::pucch3::transmitter,
    pucch3_rx: lte::pucch3::receiver,
    phich_tx: lte::phich::transmitter,
    phich_rx: lte::phich::receiver,
    pusch_uci_tx: lte::pusch::transmitter [lte::pusch::Grant],
    pusch_uci_rx: lte::pusch::receiver [lte::pusch::Grant, lte::pusch::receiver::Symbol],
    cqi_ack_encoder: schemes::cqi_ack::encoder [schemes::cqi_ack::Scheme],
    cqi_ack_detector: schemes::cqi_ack::detector [schemes::cqi_ack::Scheme, dtx::Verdict],
    indicator_mapper: schemes::indicator,
    multi_ack_encoder: schemes::multi_ack::encoder,
    multi_ack_detector: schemes::multi_ack::detector [dtx::Verdict],
    channel_selector: schemes::selection::selector [choice::SizedWord],
    channel_resolver: schemes::selection::resolver [choice::HeardWord, choice::Word],
    position_detector: schemes::selection::detector [choice::SizedWord],
    ca_mapper: schemes::aggregation::mapper [schemes::aggregation::Shape, choice::Word],
    ca_resolver: schemes::aggregation::resolver [schemes::aggregation::Shape, choice::HeardWord, choice::Word],
    tdd_window: schemes::tdd::window,
    tdd_terminal: schemes::tdd::terminal
        [schemes::tdd::packet::Downlink, schemes::tdd::packet::Assignment, choice::SizedWord],
    tdd_station: schemes::tdd::station
        [schemes::tdd::packet::Downlink, schemes::tdd::packet::Assignment],

    nr_pucch_tx: nr::pucch::transmitter,
    nr_pucch_rx: nr::pucch::receiver,
    /// That is `nr_slot_rx` or `lte_subframe_rx`.
    slot_rx: slot [slot::Report],
    nr_polar_encoder: nr::polar::encoder [nr::polar::Lengths],
    nr_polar_decoder: nr::polar::decoder [nr::polar::Lengths],
    nr_uci_encoder: nr::uci::encoder [nr::uci::Format],
    nr_uci_detector: nr::uci::detector [nr::uci::Format],

    cpanch_tx: schemes::cpanch::tx [schemes::cpanch::tx::Slot],
    cpanch_rx: schemes::cpanch::rx,
    cpanch_station: schemes::cpanch::station,
    cpanch_best: schemes::cpanch::best,
    cpanch_terminal: schemes::cpanch::terminal,
}
