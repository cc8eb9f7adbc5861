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

    pucch_tx: pucch::transmitter,
    pucch_rx: pucch::receiver,
    pucch3_tx: pucch3::transmitter,
    pucch3_rx: pucch3::receiver,
    phich_tx: phich::transmitter,
    phich_rx: phich::receiver,
    cqi_ack_encoder: cqi_ack::encoder [cqi_ack::Scheme],
    cqi_ack_detector: cqi_ack::detector [cqi_ack::Scheme, dtx::Verdict],
    indicator_mapper: indicator,
    multi_ack_encoder: multi_ack::encoder,
    multi_ack_detector: multi_ack::detector [dtx::Verdict],
    channel_selector: selection::selector [choice::SizedWord],
    channel_resolver: selection::resolver [choice::HeardWord, choice::Word],
    position_detector: selection::detector [choice::SizedWord],
    ca_mapper: aggregation::mapper [aggregation::Shape, choice::Word],
    ca_resolver: aggregation::resolver [aggregation::Shape, choice::HeardWord, choice::Word],
    tdd_window: tdd::window,
    tdd_terminal: tdd::terminal [tdd::packet::Downlink, tdd::packet::Assignment, choice::SizedWord],
    tdd_station: tdd::station [tdd::packet::Downlink, tdd::packet::Assignment],

    nr_pucch_tx: nr_pucch::transmitter,
    nr_pucch_rx: nr_pucch::receiver,
    nr_uci_encoder: nr::encoder [nr::Format],
    nr_uci_detector: nr::detector [nr::Format],

    cpanch_tx: cpanch::tx [cpanch::tx::Slot],
    cpanch_rx: cpanch::rx,
    cpanch_station: cpanch::station,
    cpanch_best: cpanch::best,
    cpanch_terminal: cpanch::terminal,
}
