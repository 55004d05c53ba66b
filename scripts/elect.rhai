//! A rule for swarms, from CMPSO-EM (Li and He): hold an election, and pull towards its winner.

fn params() {
    #{
        members: 10,               // of the electoral swarm
        votes: 10,                 // of a sub-swarm that has just improved
        limit: 20,                 // the stall at which the votes have fallen to 1/e
        vote: "votes::decaying",   // a sub-swarm's votes, from (votes, its stall, limit)
        slices: 3,                 // how many slices an undivided swarm is cut into
        c3: 0.5,                   // the winner's pull; the next step scales it by `inertia`
    }
}

fn apply(run, p) {
    let s = this.swarm;
    let votes = [];
    for stall in s.stalls { votes.push(p.vote.call(p.votes, stall, p.limit)); }
    if votes.len() == 1 { votes.pad(round(p.slices), votes[0]); }
    run.elect(s, votes, p.members);
    s.v += p.c3 * s.random() * (s.elected - s.x);
}
