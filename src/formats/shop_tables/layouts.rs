//! The tables of a shop, their columns, and the headings that ERP systems give those.

use std::collections::HashSet;

use super::step_number::StepNumber;
use crate::formats::table::FieldKind::{Duration, Number, Periods, Text, Time};
use crate::formats::table::{
    ColumnHeading, ColumnMapping, DurationBasis, InputTable, KnownHeadings, Sheet, TableField,
    TableLayout, flag_in, is_among,
};

pub const JOB: TableField = TableField::new(
    "job",
    Text,
    "job jobname manufacturingorder productionorder prodorder workorder wo shoporder mo auftrag \
     fertigungsauftrag fa aufnr ordredefabrication of ordendefabricación ordendeproducción | \
     order auftrags production lot batch reference parent id ordre orden ordine ordem commessa \
     zlecenie zakázka заказ",
)
// An `ID` that never repeats numbers the rows.
.only_if(|heading, cells| {
    let repeats = || HashSet::<&&str>::from_iter(cells).len() < cells.len() || cells.contains(&"");
    // Odoo's `Work Orders/…` are the operations of an order.
    !heading.name.starts_with("workorders") && (heading.name != "id" || repeats())
});
/// In a table of jobs, the job's name may have any heading.
pub const JOB_NAME: TableField = TableField::new(
    "job",
    Text,
    "job jobname manufacturingorder productionorder prodorder workorder wo shoporder mo auftrag \
     fertigungsauftrag fa aufnr ordredefabrication of ordendefabricación ordendeproducción | \
     order auftrags lot batch reference no nr id name ordre orden ordine ordem commessa \
     zlecenie zakázka заказ",
);
pub const PART: TableField = TableField::new(
    "part",
    Text,
    "part item product material article sku stockcode artikel teil matnr produit producto | source",
);
pub const ROUTING: TableField =
    TableField::new("routing", Text, "routing route bom billofmaterial arbeitsplan plangruppe");
pub const OPERATION: TableField = TableField::new(
    "operation",
    Text,
    "opseq oprseq operseq operationseq operationsequence opsequence operation op oper opr step \
     routingstep operationactivity vorgang arbeitsgang avo afo vornr ag opération operación \
     operazione operação operacja operace операция fase | activity sequence seq task idx",
)
.only_if(|_, cells| {
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    2 * filled
        .clone()
        .filter(|cell| StepNumber::parse(cell).is_some_and(|it| it.value < 1e5))
        .count()
        >= filled.count()
});
pub const MACHINE: TableField = TableField::new(
    "machine",
    Text,
    "machine machines machinename resource resources workstation equipment maschine máquina \
     macchina maszyna stroj станок | workcenter workcentre workctr wc machinegroup \
     resourcegroup resourcegrp arbeitsplatz arbpl station wcvendor postedetravail \
     centrodetrabajo centrodilavoro",
)
// SAP heads the machine's time with the one word.
.only_if(|_, cells| {
    !cells.iter().any(|cell| {
        cell.replace(',', ".").parse::<f64>().is_ok_and(|it| it.fract() != 0.0) && cell.len() > 4
    })
});
/// In a table of machines, the same.
pub const MACHINE_NAME: TableField = TableField::new(
    "machine",
    Text,
    "machine machines machinename resource resources workstation equipment maschine máquina \
     macchina maszyna stroj станок | asset workcenter workcentre workctr wc machinegroup \
     resourcegroup resourcegrp arbeitsplatz arbpl station no nr name code id wcvendor \
     postedetravail centrodetrabajo centrodilavoro",
);
/// A second name, by which the operations may know a machine.
pub const ALIAS: TableField = TableField::new("alias", Text, "code no nr name id");
pub const CENTRE: TableField = TableField::new(
    "centre",
    Text,
    "workcenter workcentre workcenters workcentres workctr wc centre center machinegroup \
     resourcegroup resourcegrp arbeitsplatz | group",
);
pub const RESOURCE_TYPE: TableField = TableField::new(
    "resource_type",
    Text,
    "resourcetype restype capacitytype resourcekind | type kind art",
);
pub const DURATION: TableField = TableField::new(
    "duration",
    Duration,
    "expectedduration duréeprévue durationexpected timerequired > duration runtime run processingtime \
     processtime proctime cycletime machinetime optime operationtime unittime piecetime \
     standardtime stdtime stdrun prodstandard prodstd runrate productionrate vgw02 timecycle \
     manualduration dauer bearbeitungszeit stückzeit laufzeit maschinenzeit variabletime \
     variable durée duración durata duração | time std standard cycle processing machine zeit \
     gesamtzeit rate output speed temps tiempo tempo czas čas время _",
)
.only_if(|heading, cells| {
    let is_speed = heading.has_any("rate output speed") && !heading.has_any("run prod production");
    (!is_speed || heading.measure.basis == Some(DurationBasis::Rate)) && has_digits(cells)
});
/// Counts where the machine has no time of its own.
pub const LABOUR_TIME: TableField = TableField::new(
    "labour",
    Duration,
    "labor labour labortime labourtime personalzeit personenzeit arbeitszeit",
)
.only_if(|_, cells| has_digits(cells));
pub const SETUP: TableField = TableField::new(
    "setup",
    Duration,
    "setup setuptime setupduration stdsetup set changeover changeovertime timestart \
     timebeforeprod vgw01 rüstzeit ruestzeit rüsten réglage tempsderéglage preparación \
     attrezzaggio przezbrojenie наладка",
);
pub const CLEANUP: TableField = TableField::new(
    "cleanup",
    Duration,
    "cleanup cleanuptime teardown teardowntime timestop timeafterprod fixed fixedtime abrüstzeit",
)
.only_if(|heading, cells| !(heading.has_any("fixed") && are_flags(cells)) && has_digits(cells));
/// Marks a duration that is for the whole quantity.
pub const IS_FIXED: TableField = TableField::new("is_fixed", Text, "fixed fixedtime isfixed");
/// Epicor's code for how many pieces a standard is for.
pub const BASIS: TableField = TableField::new("basis", Text, "stdbasis standardbasis");
/// What is left of the whole operation, of its run time and of its setup.
pub const TIME_LEFT: TableField = TableField::new(
    "time_left",
    Duration,
    "rem remaining remainingtime timeremaining remainingwork workleft timeleft restzeit",
)
.only_if(|heading, _| heading.measure.unit.is_some() || heading.has_any("time"));
pub const RUN_LEFT: TableField = TableField::new(
    "run_left",
    Duration,
    "remrun remainingrun remainingruntime remprod remainingprod remprocessing \
     remprocessingreqmts",
);
pub const SETUP_LEFT: TableField = TableField::new(
    "setup_left",
    Duration,
    "remsetup remainingsetup remainingsetuptime remsetupreqmts",
);
pub const VERSION: TableField = TableField::new(
    "version",
    Text,
    "routingversion version revision rev groupcounter plangruppenzähler",
);
pub const WAIT: TableField = TableField::new(
    "wait",
    Duration,
    "wait waittime waitingtime waitafter liegezeit wartezeit | lag lagtime coolingtime curetime",
);
pub const MOVE: TableField =
    TableField::new("move", Duration, "movetime move transfertime transporttime transportzeit");
pub const UNIT: TableField =
    TableField::new("unit", Text, "timeunit unitoftime zeiteinheit unit | uom unitofmeasure");
pub const EFFICIENCY: TableField = TableField::new(
    "efficiency",
    Number,
    "efficiency timeefficiency efficiencypct efficiencypercent efficiencyfactor eff \
     performance leistungsgrad nutzungsgrad zeitgrad effizienz",
);
pub const QUANTITY: TableField = TableField::new(
    "quantity",
    Number,
    "runqty makequantity makeqty operationquantity inputquantity eingabemenge vorgangsmenge \
     mgvrg > quantity qty orderqty orderquantity qtyordered quantityordered orderedqty \
     orderedquantity plannedqty plannedquantity totalqty totalquantity totalorderquantity \
     forquantity productqty menge auftragsmenge sollmenge gesamtmenge stückzahl einsatzmenge \
     quantité cantidad quantità quantidade aantal ilość množství количество | pieces pcs units",
);
pub const QUANTITY_LEFT: TableField = TableField::new(
    "quantity_left",
    Number,
    "openqty openquantity qtyopen quantityopen remainingqty remainingquantity qtyremaining \
     quantityremaining qtyleft balanceqty pendingqty restmenge offenemenge",
);
pub const QUANTITY_DONE: TableField = TableField::new(
    "quantity_done",
    Number,
    "qtycomplete qtycompleted quantitycomplete quantitycompleted completedqty completedquantity > \
     totalcompletedqty qtydone quantitydone doneqty qtyproduced quantityproduced producedqty \
     producedquantity manufacturedqty finishedquantity finishedqty confirmedyield confirmedqty \
     confirmedquantity goodqty actrunqty deliveredquantity gutmenge rückgemgutmenge rückgemeldetemenge lmnga",
);
/// The duration is for this many pieces.
pub const BASE_QUANTITY: TableField =
    TableField::new("base_quantity", Number, "basequantity baseqty per perqty basismenge bmsch");
/// The duration is for each begun batch of this many pieces.
pub const BATCH_SIZE: TableField = TableField::new(
    "batch_size",
    Number,
    "batchsize batchqty batchquantity loadsize piecespercycle partspercycle cavities \
     piecesperbatch partsperbatch pcsperbatch piecesperload qtyperbatch qtyperload",
);
/// The quantity, or beside one, either of the last two.
pub const LOT_SIZE: TableField = TableField::new("lot_size", Number, "lotsize lotqty losgröße");
pub const RELEASE: TableField = TableField::new(
    "release",
    Time,
    "release releasedate releasetime released earlieststart earlieststartdate readydate readytime \
     notbefore startnotbefore materialavailable materialavailabledate materialready materialdate \
     reldate freigabe | ready available availablefrom availabledate arrival arrivaldate startdate \
     starttermin",
)
.only_if(|_, cells| has_digits(cells));
pub const DUE: TableField = TableField::new(
    "due",
    Time,
    "reqduedate > due duedate datedue dueby deadline datedeadline dateneeded neededby needdate \
     needby needbydate requireddate requiredby requiredbydate reqby daterequired \
     expecteddeliverydate finishby completeby reqdate liefertermin endtermin fällig fälligkeitsdatum datelimite échéance \
     fechadeentrega vencimiento scadenza срок | duetime promisedate promiseddate promised \
     requesteddate deliverydate lieferdatum shipdate shipby basicfinishdate basicfinish \
     eckendtermin gltrp termin",
);
pub const RELEASE_TIME: TableField = TableField::new("release_time", Text, "releasetime readytime");
pub const DUE_TIME: TableField = TableField::new("due_time", Text, "duetime");
pub const WEIGHT: TableField = TableField::new(
    "weight",
    Number,
    "weight priorityweight tardinessweight lateweight gewichtung",
)
// A weight in kilograms is another thing.
.only_if(|heading, _| !heading.measure.is_unknown && heading.words.len() < 3);
pub const PRIORITY: TableField =
    TableField::new("priority", Text, "priority prio prioritylevel priorität urgency rush");
pub const STATUS: TableField = TableField::new(
    "status",
    Text,
    "status state systemstatus arbeitsplanstatus sttxt docstatus closed complete completed \
     iscomplete finished done actualfinish actualfinishdate actualend actualenddate cancelled \
     canceled deleted void onhold hold held blocked active open erledigt storniert statut \
     estado stato статус",
)
.only_if(|heading, cells| {
    let is_count = |cell: &&str| cell.parse::<f64>().is_ok() && flag_in(cell).is_none();
    is_status(heading) || !cells.iter().any(is_count)
})
.repeatable();
pub const STARTED: TableField = TableField::new(
    "started",
    Time,
    "actualstart actualstartdate actualstartdatetime actstart started startedat datestarted \
     clockedon clockon clockin iststart iststarttermin istbeginn | actualstarttime",
)
.only_if(|_, cells| are_times(cells));
pub const FINISHED: TableField = TableField::new(
    "finished",
    Time,
    "actualfinish actualfinishdate actualend actualenddate actualenddatetime actfinish actend \
     finished finishedat completedat datecompleted clockedoff clockoff clockout istende \
     istendtermin | actualendtime actualfinishtime",
)
.only_if(|_, cells| are_times(cells));
/// In a table of nothing but progress, plain words mean the same.
const ONLY_STARTED: TableField = STARTED.with_headings(
    "actualstart actualstartdate actualstartdatetime actstart started startedat datestarted \
     clockedon clockon clockin iststart iststarttermin istbeginn > actualstarttime | start begin",
);
const ONLY_FINISHED: TableField = FINISHED.with_headings(
    "actualfinish actualfinishdate actualend actualenddate actualenddatetime actfinish actend \
     finished finishedat completed completedat datecompleted clockedoff clockoff clockout istende \
     istendtermin > actualendtime actualfinishtime | finish end",
);
pub const START_HOUR: TableField = TableField::new("started_time", Text, "actualstarttime");
pub const FINISH_HOUR: TableField =
    TableField::new("finished_time", Text, "actualendtime actualfinishtime");
pub const ACTUAL_MACHINE: TableField = TableField::new(
    "actual_machine",
    Text,
    "actualmachine actualresource actualworkstation machineused usedmachine istmaschine | \
     actualworkcenter actualworkcentre istarbeitsplatz",
);
/// Pieces or a time.
pub const LEFT: TableField = TableField::new(
    "left",
    Duration,
    "left workleft timeleft remaining remainingtime remainingwork timeremaining restzeit",
);
pub const PERCENT_DONE: TableField = TableField::new(
    "percent_done",
    Number,
    "percentcomplete pctcomplete percentdone percentcompleted progress complete",
)
.only_if(|heading, cells| has_digits(cells) && (heading.name != "complete" || !are_flags(cells)));
pub const FAMILY: TableField = TableField::new(
    "family",
    Text,
    "family setupfamily setupgroup productfamily partfamily setupfor initialfamily rüstfamilie",
);
pub const AFTER: TableField = TableField::new(
    "after",
    Text,
    "after predecessors predecessor dependson afterorders vorgänger",
);
/// The assembly that a job is a part of.
pub const PARENT: TableField = TableField::new(
    "parent",
    Text,
    "parentjob parentorder parentwo parentworkorder parentmo superiororder assemblyjob \
     assemblyorder assemblywo successor | parent toplvljob topleveljob topwo usedin",
);
pub const COMPONENT: TableField = TableField::new(
    "component",
    Text,
    "componentjob componentorder componentwo componentworkorder childjob childorder childwo \
     childworkorder subjob suborder subwo subassemblywo subassemblyjob feederwo predecessor | \
     component child subassembly",
);
const QUANTITY_PER: TableField =
    TableField::new("quantity_per", Text, "qtyper quantityper qty quantity");
pub const PAUSABLE: TableField =
    TableField::new("pausable", Text, "pausable canpause interruptible unterbrechbar");
pub const NAME: TableField = TableField::new(
    "name",
    Text,
    "operationname opname operationdescription opdescription opdesc operationtext \
     operationshorttext operation op step task activity description name bezeichnung \
     beschreibung kurztext kurztextvorgang vorgangstext ltxa1 | workorder ordredetravail \
     opération operación",
);
pub const PIN_MACHINE: TableField =
    TableField::new("pin_machine", Text, "pinnedmachine pinmachine");
pub const PIN_START: TableField = TableField::new("pin_start", Time, "pinnedstart pinstart");
pub const PIN_END: TableField = TableField::new("pin_end", Time, "pinnedend pinend");

/// These have no bearing on the plan, and take only the columns that no layout reads.
pub const LABELS: [&TableField; 2] = [&CUSTOMER, &VALUE];
pub const CUSTOMER: TableField = TableField::new(
    "customer",
    Text,
    "customername custname clientname kundenname soldtoname > customer cust client soldto \
     soldtoparty kunde auftraggeber debitor cliente klient zákazník клиент заказчик | partner",
);
pub const VALUE: TableField = TableField::new(
    "value",
    Text,
    "ordervalue salesvalue netvalue totalvalue jobvalue wovalue orderamount salesamount netamount \
     ordertotal totalprice extprice extendedprice linetotal lineamount revenue auftragswert \
     nettowert netwr umsatz montant importe valor valore | value wert",
)
.only_if(|heading, cells| !heading.has_any("standard std default") && has_digits(cells));
/// Any other column that is repeated on the lists.
pub const DETAIL: TableField = TableField::new("for the lists", Text, "");
/// `convert` writes whole durations, and says in these how they depend on the quantity.
pub const ORDER_PIECES: TableField = TableField::new("pieces_in_order", Number, "piecesinorder");
pub const DURATION_PIECES: TableField =
    TableField::new("pieces_in_duration", Number, "piecesinduration");
pub const CYCLE_PIECES: TableField = TableField::new("pieces_in_cycle", Number, "piecesincycle");
pub const OF_WHICH_FIXED: TableField = TableField::new("of_which_fixed", Duration, "ofwhichfixed");
pub const ONE_PIECE: TableField = TableField::new("one_piece_takes", Duration, "onepiecetakes");

pub const COUNT: TableField = TableField::new(
    "count",
    Number,
    "count machinecount numberofmachines noofmachines nummachines machines productioncapacity \
     jobcapacity parallelmachines numberofresources individualcapacities qty quantity anzahl \
     anzahlmaschinen anzahleinzelkapazitäten einzelkapazitäten",
)
.only_if(|heading, _| heading.measure.unit.is_none());
/// Machines in some systems, and pieces in a cycle in others.
pub const CAPACITY: TableField = TableField::new("capacity", Number, "capacity kapazität")
    .only_if(|heading, _| heading.measure.unit.is_none() && !heading.measure.is_unknown);
pub const SHIFTS: TableField = TableField::new(
    "shifts",
    Text,
    "shifts shift shiftpattern shiftcalendar shopcalendar resourcecalendar workinghours \
     workingtime shiftmodel schichten schichtmodell kalender | hours calendar calendarname \
     schedule",
);
/// The name under which machines refer to rows of shifts or of holidays.
pub const CALENDAR: TableField = TableField::new(
    "calendar",
    Text,
    "calendar shiftcalendar shopcalendar resourcecalendar shiftpattern pattern workinghours \
     workingtime calendarname shiftmodel kalender schichtmodell | schedule",
);
pub const SHIFT_NAME: TableField =
    TableField::new("shift", Text, "shift shiftname workshift schicht | name code");
/// Whose time a period takes or adds to.
pub const ABSENT: TableField = TableField::new(
    "machine",
    Text,
    "machine machines machinename resource resources workstation equipment maschine person \
     employee operator worker who | workcenter workcentre workctr wc machinegroup resourcegroup \
     arbeitsplatz station",
);
pub const DOWN: TableField =
    TableField::new("down", Periods, "down downtime maintenance holidays absent absences");
pub const EXTRA: TableField = TableField::new("extra", Periods, "extra overtime");

pub const FROM: TableField = TableField::new(
    "from",
    Time,
    "date startdate fromdate datefrom holidaydate from start begin datum von | starttime fromtime \
     holiday holidays day _",
);
pub const TO: TableField = TableField::new(
    "to",
    Time,
    "enddate todate dateto to end until finish bis stop | endtime totime",
);
pub const DAYS: TableField = TableField::new(
    "days",
    Text,
    "days weekdays day weekday dayofweek workingdays workdays tage wochentag wochentage",
);
pub const OPENS: TableField = TableField::new(
    "opens",
    Text,
    "starttime startingtime fromtime shiftstart workfrom hourfrom from start begin opens von beginn",
);
pub const CLOSES: TableField = TableField::new(
    "closes",
    Text,
    "endtime endingtime totime shiftend workto hourto to end until closes bis ende finish stop",
);
pub const BREAK_FROM: TableField =
    TableField::new("break_from", Text, "breakstart breakfrom lunchstart pausevon pausenbeginn");
pub const BREAK_TO: TableField =
    TableField::new("break_to", Text, "breakend breakto lunchend pausebis pausenende");
/// A column of hours for each day of the week.
pub const WEEKDAY: TableField = TableField::new(
    "weekday",
    Text,
    "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday mo di mi \
     do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag",
)
.only_if(|_, cells| {
    cells.iter().all(|cell| cell.contains(':') || cell.parse::<f64>().is_err() || *cell == "0")
})
.repeatable();
pub const LENGTH: TableField = TableField::new("length", Duration, "length duration dauer | _");

pub const FROM_FAMILY: TableField =
    TableField::new("from", Text, "from fromfamily fromto fromgroup previousfamily von");
pub const TO_FAMILY: TableField =
    TableField::new("to", Text, "to tofamily togroup nextfamily nach");
pub const TIME: TableField = TableField::new(
    "time",
    Duration,
    "time transporttime movetime traveltime setuptime setup changeover changeovertime duration rüstzeit | _",
);

pub const NEEDS: TableField = TableField::new(
    "needs",
    Text,
    "needs resourcesneeded labour labor labourpool laborpool operators skill tool tools tooling \
     fixture mould mold werkzeug",
)
.only_if(|_, cells| !cells.iter().any(|it| it.parse::<f64>().is_ok() || flag_in(it).is_some()))
.repeatable();
/// Who does the row's work in its duration.
pub const WORKER: TableField = TableField::new("worker", Text, "doneby worker operator employee")
    .only_if(|_, cells| !cells.iter().any(|it| it.parse::<f64>().is_ok() || flag_in(it).is_some()));
pub const CREW: TableField = TableField::new(
    "crew",
    Number,
    "crewsize crew prodcrewsize operators people workers operatorsneeded manning",
)
.only_if(|_, cells| cells.iter().all(|it| !it.contains(char::is_alphabetic)));
pub const SETUP_NEEDS: TableField =
    TableField::new("setup_needs", Text, "setupneeds setter setupby");
pub const OUTSIDE: TableField = TableField::new(
    "outside",
    Text,
    "outside subcontract subcontracted outsourced outsideprocess external",
)
.only_if(|_, cells| are_flags(cells));
/// The time that a subcontractor takes, whatever the quantity.
pub const LEAD_TIME: TableField = TableField::new(
    "lead_time",
    Duration,
    "lead leadtime vendorlead vendorleadtime supplierlead supplierleadtime outsidelead \
     outsideleadtime subcontractlead subcontractleadtime daysout outside osp subcontract \
     turnaround turnaroundtime planneddeliverytime lieferzeit planlieferzeit",
)
.only_if(|heading, cells| {
    (heading.measure.unit.is_some() || heading.has_any("lead")) && has_digits(cells)
});
pub const MAX_WAIT: TableField =
    TableField::new("max_wait", Duration, "maxwait maximumwait maxwaittime maxqueuetime");
pub const BLOCKING: TableField =
    TableField::new("blocking", Text, "blocking blocksmachine nobuffer");
pub const TRANSFER: TableField = TableField::new("transfer", Number, "transfershare");
pub const TRANSFER_BATCH: TableField = TableField::new(
    "transfer_batch",
    Number,
    "transferbatch transferqty transferquantity sendahead sendaheadquantity sendaheadqty",
);
pub const SIZE: TableField = TableField::new("size", Number, "sizeinload sizeinbatch ovenspace");
pub const OWN_RELEASE: TableField =
    TableField::new("operation_release", Time, "operationrelease steprelease");
pub const OWN_AFTER: TableField =
    TableField::new("operation_after", Text, "operationafter waitsfor");
pub const DEADLINE: TableField = TableField::new("deadline", Time, "harddeadline mustfinishby");
pub const EARLINESS_WEIGHT: TableField =
    TableField::new("earliness_weight", Number, "earlinessweight");
pub const PIN_RESOURCES: TableField =
    TableField::new("pin_resources", Text, "pinnedresources pinresources");
pub const BATCH_CAPACITY: TableField =
    TableField::new("batch", Number, "batchcapacity loadcapacity ovencapacity maxload");
pub const UNLIMITED: TableField = TableField::new(
    "unlimited",
    Text,
    "unlimited infinite infinitecapacity outside subcontractor external",
)
.only_if(|_, cells| are_flags(cells));
pub const PLACE: TableField = TableField::new("place", Text, "place hall building location area");
pub const RATE: TableField = TableField::new(
    "rate",
    Text,
    "rate hourlyrate hourrate nethourrate costperhour costshour rateh rateperhour stundensatz \
     ratehr rateperhr costh costhr costhour costperhr hourlycost costrate machinerate \
     machinehourrate maschinenstundensatz eurh usdh | burdenrate",
)
.only_if(|_, cells| has_digits(cells));
pub const OVERTIME_RATE: TableField =
    TableField::new("overtime_rate", Text, "overtimerate overtimerateh overtimerateperhour");
/// In a table of people or tools. Each has a calendar, as a machine does.
pub const PERSON: TableField = TableField::new(
    "machine",
    Text,
    "name person operator employee worker tool fixture resource mitarbeiter | id no",
);
pub const POOL: TableField = TableField::new("pool", Text, "pool team crew group role");
pub const HELD: TableField = TableField::new("held", Text, "held");
pub const SKILLS: TableField = TableField::new(
    "skills",
    Text,
    "skills skill machines machine workcenter workcentre canoperate qualifiedfor",
);
/// A column of a skills matrix, headed by a machine or a work centre.
pub const SKILL: TableField = TableField::new("skill", Text, "");
pub const FROM_PLACE: TableField =
    TableField::new("from", Text, "from fromto frommachine fromplace fromworkcenter von");
pub const TO_PLACE: TableField =
    TableField::new("to", Text, "to tomachine toplace toworkcenter nach");
pub const MARGIN: TableField = TableField::new("margin", Duration, "margin safetymargin");

pub const SHOP_NAME: TableField = TableField::new("name", Text, "name shop");
pub const START: TableField = TableField::new("start", Time, "start");
pub const NOW: TableField = TableField::new("now", Time, "now");

fn are_flags(cells: &[&str]) -> bool {
    cells.iter().all(|cell| cell.is_empty() || flag_in(cell).is_some())
}

fn are_times(cells: &[&str]) -> bool {
    has_digits(cells)
        && (!are_flags(cells) || cells.iter().all(|cell| ["", "0", "1"].contains(cell)))
}

/// Whether the column is empty or has figures, and so is no column of words or ticks.
fn has_digits(cells: &[&str]) -> bool {
    let is_empty = |cell: &&str| {
        cell.is_empty()
            || is_among(&cell.to_lowercase(), "- n/a null tbd tba none nat")
            || cell.starts_with(['#', '='])
    };
    cells.iter().all(is_empty)
        || cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
}

/// The part or the routing can stand for the job, and the order of the rows for the operation.
pub const OPERATIONS: TableLayout = TableLayout {
    name: "operations",
    required: &[&JOB, &OPERATION, &MACHINE, &DURATION],
    optional: &[
        &QUANTITY,
        &SETUP,
        &WAIT,
        &DUE,
        &RELEASE,
        &WEIGHT,
        &MOVE,
        &CLEANUP,
        &CENTRE,
        &UNIT,
        &LABOUR_TIME,
        &IS_FIXED,
        &BASIS,
        &TIME_LEFT,
        &RUN_LEFT,
        &SETUP_LEFT,
        &VERSION,
        &EFFICIENCY,
        &QUANTITY_LEFT,
        &QUANTITY_DONE,
        &BASE_QUANTITY,
        &BATCH_SIZE,
        &LOT_SIZE,
        &RELEASE_TIME,
        &DUE_TIME,
        &STARTED,
        &FINISHED,
        &START_HOUR,
        &FINISH_HOUR,
        &ACTUAL_MACHINE,
        &STATUS,
        &PRIORITY,
        &FAMILY,
        &AFTER,
        &PARENT,
        &PAUSABLE,
        &PART,
        &ROUTING,
        &RESOURCE_TYPE,
        &NAME,
        &PIN_MACHINE,
        &PIN_START,
        &PIN_END,
        &PIN_RESOURCES,
        &CREW,
        &WORKER,
        &NEEDS,
        &OUTSIDE,
        &LEAD_TIME,
        &MAX_WAIT,
        &BLOCKING,
        &TRANSFER,
        &TRANSFER_BATCH,
        &SIZE,
        &OWN_RELEASE,
        &OWN_AFTER,
        &DEADLINE,
        &EARLINESS_WEIGHT,
        &ORDER_PIECES,
        &DURATION_PIECES,
        &CYCLE_PIECES,
        &OF_WHICH_FIXED,
        &ONE_PIECE,
    ],
};
pub const JOBS: TableLayout = TableLayout {
    name: "jobs",
    required: &[&JOB_NAME],
    optional: &[
        &QUANTITY,
        &DUE,
        &RELEASE,
        &WEIGHT,
        &QUANTITY_LEFT,
        &QUANTITY_DONE,
        &BATCH_SIZE,
        &LOT_SIZE,
        &RELEASE_TIME,
        &DUE_TIME,
        &STATUS,
        &PRIORITY,
        &FAMILY,
        &AFTER,
        &PARENT,
        &PART,
        &ROUTING,
        &VERSION,
        &SIZE,
        &DEADLINE,
        &EARLINESS_WEIGHT,
    ],
};
pub const LINKS: TableLayout = TableLayout {
    name: "assembly links",
    required: &[&PARENT, &COMPONENT],
    optional: &[&QUANTITY_PER],
};
pub const MACHINES: TableLayout = TableLayout {
    name: "machines",
    required: &[&MACHINE_NAME],
    optional: &[
        &CENTRE,
        &COUNT,
        &EFFICIENCY,
        &SETUP,
        &CLEANUP,
        &BATCH_SIZE,
        &CAPACITY,
        &SHIFTS,
        &DAYS,
        &OPENS,
        &CLOSES,
        &BREAK_FROM,
        &BREAK_TO,
        &WEEKDAY,
        &DOWN,
        &EXTRA,
        &FAMILY,
        &RESOURCE_TYPE,
        &UNIT,
        &CREW,
        &NEEDS,
        &SETUP_NEEDS,
        &BATCH_CAPACITY,
        &UNLIMITED,
        &PLACE,
        &RATE,
        &OVERTIME_RATE,
        &ALIAS,
    ],
};
pub const WEEK: TableLayout = TableLayout {
    name: "shifts",
    required: &[&DAYS, &OPENS, &CLOSES],
    optional: &[&MACHINE, &CALENDAR, &SHIFT_NAME, &BREAK_FROM, &BREAK_TO],
};
pub const DOWN_TIME: TableLayout = TableLayout {
    name: "down time",
    required: &[&FROM],
    optional: &[&TO, &OPENS, &CLOSES, &LENGTH, &ABSENT, &CALENDAR],
};
pub const OVERTIME: TableLayout = TableLayout { name: "overtime", ..DOWN_TIME };
pub const SETUPS: TableLayout = TableLayout {
    name: "setups",
    required: &[&TO_FAMILY, &TIME],
    optional: &[&FROM_FAMILY, &MACHINE],
};
/// Its other columns are headed by the families that are changed to.
pub const SETUP_MATRIX: TableLayout =
    TableLayout { name: "setup matrix", required: &[&FROM_FAMILY], optional: &[&MACHINE] };
pub const PEOPLE: TableLayout = TableLayout {
    name: "people and tools",
    required: &[],
    optional: &[
        &POOL,
        &PERSON,
        &COUNT,
        &SHIFTS,
        &DAYS,
        &OPENS,
        &CLOSES,
        &WEEKDAY,
        &DOWN,
        &EXTRA,
        &HELD,
        &RATE,
        &SKILLS,
        &RESOURCE_TYPE,
    ],
};
pub const SKILL_MATRIX: TableLayout =
    TableLayout { name: "skills", required: &[&PERSON], optional: &[&SKILLS] };
/// Without a column `to`, its other columns are headed by the destinations.
pub const TRANSPORT: TableLayout =
    TableLayout { name: "transport", required: &[&FROM_PLACE], optional: &[&TO_PLACE, &TIME] };
pub const SETTINGS: TableLayout = TableLayout {
    name: "shop",
    required: &[],
    optional: &[&SHOP_NAME, &START, &UNIT, &NOW, &MARGIN],
};

// A schedule is no part of a shop, but may lie in its folder.
pub const PLANNED_START: TableField = TableField::new(
    "start",
    Time,
    "start startat plannedstart scheduledstart begin | startdate starttime",
);
pub const PLANNED_END: TableField =
    TableField::new("end", Time, "end endat plannedend scheduledend finish | enddate endtime");
pub const START_TIME: TableField = TableField::new("start time", Text, "starttime");
pub const END_TIME: TableField = TableField::new("end time", Text, "endtime");
pub const EXACT_START: TableField = TableField::new("exact start", Duration, "exactstart");
pub const RESOURCES: TableField = TableField::new("resources", Text, "with resources");
pub const SETUP_RESOURCES: TableField =
    TableField::new("setup resources", Text, "setupwith setupresources");
pub const SETUP_FROM: TableField = TableField::new("setup from", Time, "setupfrom");
pub const POSITION: TableField = TableField::new("position", Text, "position");
pub const LISTED_DESCRIPTION: TableField = TableField::new("description", Text, "description");
pub const LISTED_STATUS: TableField = TableField::new("status", Text, "status");
pub const PREVIOUS_MACHINE: TableField = TableField::new("previous", Text, "previousmachine");
pub const JOB_DUE: TableField = TableField::new("job due", Text, "jobdue");
pub const JOB_LATE_BY: TableField = TableField::new("job late by", Duration, "joblateby");
pub const PINNED: TableField = TableField::new("pinned", Text, "pinned pin");
pub const AS_PLANNED: TableField = TableField::new("as planned", Text, "asplanned");
pub const NOT_BEFORE: TableField = TableField::new("not before", Time, "notbefore");
pub const SCHEDULE: TableLayout = TableLayout {
    name: "the schedule",
    required: &[&JOB, &OPERATION, &MACHINE, &PLANNED_START],
    optional: &[
        &PLANNED_END,
        &START_TIME,
        &END_TIME,
        &EXACT_START,
        &POSITION,
        &RESOURCES,
        &SETUP_RESOURCES,
        &SETUP_FROM,
        &LISTED_DESCRIPTION,
        &LISTED_STATUS,
        &PREVIOUS_MACHINE,
        &JOB_DUE,
        &JOB_LATE_BY,
        &PINNED,
        &AS_PLANNED,
        &NOT_BEFORE,
    ],
};

pub const PROGRESS: TableLayout = TableLayout {
    name: "progress",
    required: &[&JOB, &OPERATION],
    optional: &[
        &ACTUAL_MACHINE,
        &MACHINE,
        &ONLY_STARTED,
        &ONLY_FINISHED,
        &START_HOUR,
        &FINISH_HOUR,
        &QUANTITY_LEFT,
        &QUANTITY_DONE,
        &QUANTITY,
        &LEFT,
        &RUN_LEFT,
        &SETUP_LEFT,
        &PERCENT_DONE,
        &STATUS,
    ],
};

pub fn lists_schedule(sheet: &Sheet) -> bool {
    InputTable::find(sheet, &SCHEDULE, &[]).is_some_and(|table| table.is_complete())
}

pub const LAYOUTS: [&TableLayout; 10] = [
    &OPERATIONS,
    &JOBS,
    &LINKS,
    &MACHINES,
    &WEEK,
    &DOWN_TIME,
    &SETUPS,
    &PEOPLE,
    &TRANSPORT,
    &SETTINGS,
];

/// What a word in a sheet's title says that it is: the first of these layouts that it has.
pub const TITLES: [(&str, &[&TableLayout]); 9] = [
    (
        "help readme note about legend instruction dropdown lookup picklist customer supplier \
         vendor price cost inventory",
        &[],
    ),
    (
        "holiday absence vacation down downtime shutdown breakdown maintenance outage closure closed nonworking \
         feiertag wartung stillstand betriebsferien",
        &[&DOWN_TIME],
    ),
    ("overtime überstunden", &[&OVERTIME]),
    ("skill qualification training", &[&SKILL_MATRIX]),
    ("transport travel move", &[&TRANSPORT]),
    (
        "people staff operator worker employee labor labour crew personnel tool tooling fixture mitarbeiter",
        &[&PEOPLE],
    ),
    ("setup changeover rüstzeit rüstmatrix rüsten", &[&SETUPS, &SETUP_MATRIX]),
    ("shift schicht workinghours workingtime opening arbeitszeit", &[&WEEK, &MACHINES]),
    (
        "machine workcent workctr workstation station resource equipment capacity capacities \
         maschine arbeitspl",
        &[&MACHINES],
    ),
];

/// Whether the column holds words for a state, and not ticks or dates.
pub fn is_status(heading: &ColumnHeading) -> bool {
    heading.name.ends_with("status")
        || heading.has_any("status state sttxt statut estado stato статус")
}

pub fn vocabulary(mappings: &[ColumnMapping]) -> KnownHeadings<'_> {
    KnownHeadings { layouts: &LAYOUTS, mappings }
}

/// The columns that a table of progress may have, and a shop's tables need not.
pub const PROGRESS_COLUMNS: [&str; 6] = [
    STARTED.name,
    FINISHED.name,
    ACTUAL_MACHINE.name,
    QUANTITY_DONE.name,
    LEFT.name,
    PERCENT_DONE.name,
];
