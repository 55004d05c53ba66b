//! A rule for swarms, from CMPSO-EM (Li and He): hold an election, and pull towards its winner.

fn params() {
    #{
        members: 10,               // of the electoral swarm
        votes: 10,                 // of a sub-swarm that has just gained
        limit: 20,                 // the stall over which votes shrink
        vote: "votes::decaying",   // a sub-swarm's votes, from (votes, its stall, limit)
        slices: 3,                 // what an undivided swarm is cut into for the election
        c3: 0.5,                   // the winner's pull, of which the next step keeps `inertia`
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
