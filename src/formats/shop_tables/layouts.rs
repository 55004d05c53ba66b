//! The tables of a shop, their columns, and the headings that ERP systems give those.

use crate::formats::table::Holds::{Duration, Number, Periods, Rank, Text, Time};
use crate::formats::table::{Field, Layout};

pub const JOB: Field = Field::new(
    "job",
    Text,
    "job jobname workorder wo productionorder prodorder shoporder manufacturingorder mo auftrag \
     fertigungsauftrag | order auftrags lot batch",
);
pub const OPERATION: Field = Field::new(
    "operation",
    Rank,
    "opseq oprseq operseq operationseq operationsequence opsequence operation op oper opr step \
     routingstep vorgang arbeitsgang avo | sequence seq activity task",
);
pub const MACHINE: Field = Field::new(
    "machine",
    Text,
    "machine machines machinename resource resources workstation equipment maschine | workcenter \
     workcentre workctr wc machinegroup resourcegroup arbeitsplatz station",
);
pub const CENTRE: Field = Field::new(
    "centre",
    Text,
    "workcenter workcentre workcenters workcentres workctr wc centre center machinegroup \
     resourcegroup arbeitsplatz | group",
);
pub const DURATION: Field = Field::new(
    "duration",
    Duration,
    "duration runtime run processingtime processtime proctime cycletime machinetime optime \
     operationtime unittime piecetime standardtime stdtime stdrun dauer bearbeitungszeit \
     stückzeit laufzeit | time std standard cycle processing _",
);
pub const SETUP: Field =
    Field::new("setup", Duration, "setup setuptime setupduration stdsetup rüstzeit ruestzeit");
pub const WAIT: Field = Field::new(
    "wait",
    Duration,
    "wait waittime waitingtime waitafter liegezeit wartezeit | movetime move transfertime lag",
);
pub const UNIT: Field = Field::new("unit", Text, "timeunit unitoftime zeiteinheit unit | uom");
pub const QUANTITY: Field = Field::new(
    "quantity",
    Number,
    "quantity qty orderqty orderquantity qtyordered plannedqty plannedquantity openqty lotsize \
     batchsize menge losgröße stückzahl | pieces pcs",
);
pub const RELEASE: Field = Field::new(
    "release",
    Time,
    "release releasedate releasetime released earlieststart earlieststartdate readydate readytime \
     freigabe | ready available availablefrom arrival startdate starttermin",
);
pub const DUE: Field = Field::new(
    "due",
    Time,
    "due duedate deadline dateneeded needdate needby requireddate liefertermin endtermin fällig | \
     duetime promisedate promiseddate deliverydate shipdate termin",
);
pub const RELEASE_TIME: Field = Field::new("release_time", Text, "releasetime readytime");
pub const DUE_TIME: Field = Field::new("due_time", Text, "duetime");
pub const WEIGHT: Field =
    Field::new("weight", Number, "weight priorityweight tardinessweight lateweight gewichtung");
pub const FAMILY: Field = Field::new(
    "family",
    Text,
    "family setupfamily setupgroup productfamily partfamily setupfor initialfamily rüstfamilie",
);
pub const AFTER: Field =
    Field::new("after", Text, "after predecessors predecessor dependson afterorders vorgänger");
pub const PAUSABLE: Field =
    Field::new("pausable", Text, "pausable canpause interruptible unterbrechbar");
pub const NAME: Field = Field::new(
    "name",
    Text,
    "operationname opname operationdescription opdescription operationtext operation description \
     name bezeichnung",
);
pub const PIN_MACHINE: Field = Field::new("pin_machine", Text, "pinnedmachine pinmachine");
pub const PIN_START: Field = Field::new("pin_start", Time, "pinnedstart pinstart");
pub const PIN_END: Field = Field::new("pin_end", Time, "pinnedend pinend");

pub const COUNT: Field = Field::new("count", Number, "count machinecount numberofmachines anzahl");
pub const SHIFTS: Field = Field::new(
    "shifts",
    Text,
    "shifts shift shiftpattern workinghours workingtime schichten | hours calendar",
);
pub const DOWN: Field = Field::new("down", Periods, "down downtime maintenance holidays");
pub const EXTRA: Field = Field::new("extra", Periods, "extra overtime");

pub const FROM: Field = Field::new(
    "from",
    Time,
    "date startdate fromdate from start begin datum von | starttime holiday holidays _",
);
pub const TO: Field = Field::new("to", Time, "enddate todate to end until finish bis | endtime");
pub const DAYS: Field = Field::new("days", Text, "days weekdays day weekday");
pub const OPENS: Field = Field::new("opens", Text, "starttime fromtime from start begin opens von");
pub const CLOSES: Field = Field::new("closes", Text, "endtime totime to end until closes bis");
pub const LENGTH: Field = Field::new("length", Duration, "length duration dauer | _");

pub const FROM_FAMILY: Field =
    Field::new("from", Text, "from fromfamily fromto fromgroup previousfamily von");
pub const TO_FAMILY: Field = Field::new("to", Text, "to tofamily togroup nextfamily nach");
pub const TIME: Field = Field::new(
    "time",
    Duration,
    "time setuptime setup changeover changeovertime duration rüstzeit | _",
);

pub const SHOP_NAME: Field = Field::new("name", Text, "name shop");
pub const START: Field = Field::new("start", Time, "start");
pub const NOW: Field = Field::new("now", Time, "now");

pub const OPERATIONS: Layout = Layout {
    name: "operations",
    required: &[&JOB, &OPERATION, &MACHINE, &DURATION],
    optional: &[
        &CENTRE,
        &SETUP,
        &WAIT,
        &UNIT,
        &QUANTITY,
        &RELEASE,
        &DUE,
        &RELEASE_TIME,
        &DUE_TIME,
        &WEIGHT,
        &FAMILY,
        &AFTER,
        &PAUSABLE,
        &NAME,
        &PIN_MACHINE,
        &PIN_START,
        &PIN_END,
    ],
};
pub const JOBS: Layout = Layout {
    name: "jobs",
    required: &[&JOB],
    optional: &[&QUANTITY, &RELEASE, &DUE, &RELEASE_TIME, &DUE_TIME, &WEIGHT, &FAMILY, &AFTER],
};
pub const MACHINES: Layout = Layout {
    name: "machines",
    required: &[&MACHINE],
    optional: &[&CENTRE, &COUNT, &SHIFTS, &DOWN, &EXTRA, &FAMILY],
};
pub const WEEK: Layout =
    Layout { name: "shifts", required: &[&DAYS, &OPENS, &CLOSES], optional: &[&MACHINE] };
pub const DOWN_TIME: Layout = Layout {
    name: "down time",
    required: &[&FROM],
    optional: &[&TO, &OPENS, &CLOSES, &LENGTH, &MACHINE],
};
pub const OVERTIME: Layout = Layout { name: "overtime", ..DOWN_TIME };
pub const SETUPS: Layout =
    Layout { name: "setups", required: &[&TO_FAMILY, &TIME], optional: &[&FROM_FAMILY, &MACHINE] };
/// Its other columns are headed by the families that are changed to.
pub const SETUP_MATRIX: Layout =
    Layout { name: "setup matrix", required: &[&FROM_FAMILY], optional: &[&MACHINE] };
pub const SETTINGS: Layout =
    Layout { name: "shop", required: &[], optional: &[&SHOP_NAME, &START, &UNIT, &NOW] };

pub const LAYOUTS: [&Layout; 7] =
    [&OPERATIONS, &JOBS, &MACHINES, &WEEK, &DOWN_TIME, &SETUPS, &SETTINGS];

/// What a word in a sheet's title says that it is: the first of these layouts that it has.
pub const TITLES: [(&str, &[&Layout]); 5] = [
    ("holiday down maintenance outage closure feiertag wartung", &[&DOWN_TIME]),
    ("overtime überstunden", &[&OVERTIME]),
    ("setup changeover rüst", &[&SETUPS, &SETUP_MATRIX]),
    ("shift schicht", &[&WEEK, &MACHINES]),
    ("machine workcent resource maschine arbeitspl", &[&MACHINES]),
];
