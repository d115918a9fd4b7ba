// SPDX-License-Identifier: GPL-2.0-only
//
// Leases, votes, takeover and handover for one key with two copies, for the model checker SPIN.
// doc/dynamics.rst explains the protocol, and doc/validation.rst what the model leaves out.
//
// The key's first owner has some witnesses. The first of them is its right adjacent, which holds
// the copy and may evict it. The second is the spare, which gets a copy if that holder is excused.
// Meanwhile the owner may hand the key to a joiner.
//
// No peer is ever forced to take a step, and time passes all the same. So the runs include every
// crash, in which a peer takes no more steps, and every pause, delay and cut, one-way or not. A
// message whose news stays true has no variable: its receiver may act on it at any later time.
//
// SPIN writes into the current directory. To check the model, and then to see a shortest run that
// fails without some rule:
//
//   spin -run -E -O2 -DNOREDUCE -m1000000 leases.pml
//   spin -DWITHOUT=PROMISE -run -bfs leases.pml; spin -DWITHOUT=PROMISE -t leases.pml

#ifndef WITNESSES
#define WITNESSES 2 // up to 4
#endif
#ifndef WRITES
#define WRITES 1 // by the first owner; a new owner makes one more
#endif
#ifndef HANDOVER
#define HANDOVER true // whether the owner may hand the key over
#endif
#ifndef EXCUSE
#define EXCUSE true // whether it may excuse its holder
#endif
#ifndef WITHOUT
#define WITHOUT NO_RULE
#endif
#ifndef REACH
#define REACH false // a state to search for, which shows that the model can get there
#endif

// The rules, each with the C++ function that has it.
mtype = {
    NO_RULE,
    HALF,      // Lease::HasQuorum: an owner serves only with leases from half of its group.
    SENT,      // Lease::Receive: it counts a lease from when it sent the heartbeat.
    PROMISE,   // Lease::GetExpiry: a witness does not vote until a lease after receiving it.
    DRIFT,     // Settings::Outlast: it makes that time longer by what two clocks can drift apart.
    MAJORITY,  // Takeover::Ballot::IsMajority: an eviction takes more than half of the group.
    BOUND,     // Lease::HasVotedAgainst: a witness that has voted grants no lease.
    BALLOT,    // Takeover::CallVoteIfDue: a ballot is over before its votes cease to bind.
    NEWS,      // Lease::IsBoundAgainst: a vote binds until the voter hears how the ballot ended.
    EVICTED,   // Directory::IsEvicted: a witness that has heard of it grants no lease either.
    LEASED,    // Transfer::Receive: a giver sends a handover only while it may serve.
    FROZEN,    // Server::CanServe: it does not serve what it has sent.
    KEEP,      // Transfer::Finish: it keeps the records until they have been taken.
    CALL_OFF,  // Transfer::Unreserve: a joiner takes no handover that it has denied having.
    INHERIT,   // Lease::IsInheritanceConfirmed: it needs half of the giver's group to serve.
    NO_HEIR,   // Lease::Receive: a witness that has voted does not acknowledge the joiner.
    TELL,      // Lease::Receive: a vote carries the joiner's claim, and so stops the eviction.
    NEWER,     // Lease::ConfirmLead: a takeover's claim is newer than an earlier handover's.
    REPLICATE, // Replicator::EndCompleteWrites: a write is acknowledged when its holders have it.
    REPLACE,   // Replicator::IsSynced: an excused holder is passed over only for another.
    ANNOUNCE,  // Replicator::IsPassedOver: and only when half of the group know of the excuse.
    DISTRUST,  // Takeover::Receive: a copy is not trusted if a vote says that it is excused.
    POLL       // Takeover::GetLastConfirmed: a read of a copy needs a poll that began after it.
};
#define RULE(name) (WITHOUT != name)

// The witnesses are the peers from 0 up.
#define ADJACENT 0
#define SPARE 1
#define OWNER WITNESSES
#define JOINER (WITNESSES + 1)

// Sets of witnesses are bit masks. The owner belongs to its group too.
#define BIT(w) (1 << (w))
#define HAS(set, w) (((set) >> (w)) & 1)
#define COUNT(set) (HAS(set, 0) + HAS(set, 1) + HAS(set, 2) + HAS(set, 3))
#define HALF_WITH_OWNER(set) (2 * (COUNT(set) + 1) > WITNESSES)
#define MOST(set) (2 * (COUNT(set) + !RULE(MAJORITY)) > WITNESSES + 1)

// In a tick the owner's clock advances by SLOW, and the witnesses' by FAST. That is the worst case
// for a MaxDrift of a third: at any other rates a lease ends sooner, or a vote comes later. Timers
// hold what is left on their own peer's clock. No clock is ever read, so offsets cannot matter.
#define SLOW 1
#define FAST 2
#define LEASE 2
#define OUTLAST(time) (RULE(DRIFT) -> (time) * FAST / SLOW : (time))
#define RUN_DOWN(timer, step) timer = (timer > step -> timer - step : 0)

mtype:place = {NOWHERE, TO_WITNESS, TO_OWNER};
mtype:gift = {UNSENT, ON_ITS_WAY, TAKEN, DENIED};

// The owner's last heartbeat to each witness, and the acknowledgement.
mtype:place beat[WITNESSES] = NOWHERE;
byte beatLeft[WITNESSES]; // of the lease that it asks for, on the owner's clock
byte beatExcuses;         // the witnesses whose heartbeat says that the holder is excused

// The owner.
byte lease[WITNESSES];
byte leased;    // the witnesses whose lease has not run out
bool excused;   // it has excused the holder, and sent the spare a copy
byte announced; // the witnesses that have acknowledged that
bool frozen;    // it has sent the handover, and has not heard it denied
byte written;   // its latest write; writes are numbered from 1 up

// The witnesses.
byte promise[WITNESSES]; // for so long it will not vote
byte voted;              // those that are bound by a vote
byte knowExcuse;
byte knowTakeover;
byte knowJoiner;         // those that have acknowledged the joiner's heartbeat
bool spareComplete;      // the spare has its copy

// The right adjacent and its ballot.
byte informed;      // the witnesses whose answer has come
byte agreed;        // those of them that vote for the eviction
bool distrusted;    // an answer has said that its copy is excused
byte beforePoll;    // the latest write that was acknowledged when the ballot began
bool takenOver;
bool restored;      // it has a copy that it trusts, and so answers reads

// The joiner.
mtype:gift handover = UNSENT;
bool handoverNewer; // its claim beats that of the takeover
byte handed;        // the write in the handover
bool inherited;     // it serves

// The truth, which no peer knows.
byte store[WITNESSES + 2]; // the latest write that each peer has
byte acknowledged;         // the latest that any owner has acknowledged
byte acknowledgedByFirst;  // and that the first owner has

#define OWNER_SERVES ((HALF_WITH_OWNER(leased) || !RULE(HALF)) && (!frozen || !RULE(FROZEN)))
#define READS_COPY (!takenOver && MOST(informed) && (!distrusted || !RULE(DISTRUST)))
#define KEEPS(peer) (store[peer] >= acknowledgedByFirst)

#define HOLDER_HAS_IT (store[ADJACENT] >= written || !RULE(REPLICATE))
#define SPARE_HAS_IT (spareComplete && store[SPARE] >= written)
#define PASSED_OVER (excused && (HALF_WITH_OWNER(announced & leased) || !RULE(ANNOUNCE)))

inline dropBeat(w)
{
    beat[w] = NOWHERE;
    beatLeft[w] = 0;
    beatExcuses = beatExcuses & ~BIT(w)
}

inline endBallot()
{
    informed = 0;
    agreed = 0;
    distrusted = false
}

// The copies of a new owner are left out, so it acknowledges a write at once.
inline writeAsNewOwner(peer)
{
    acknowledged = WRITES + 1;
    store[peer] = acknowledged;
    printf("the new owner acknowledges write %d\n", acknowledged)
}

// These come first, as a witness's number is its _pid. Each has the owner's part in its heartbeats.
active [WITNESSES] proctype Witness()
{
    do
    :: d_step {
        beatLeft[_pid] < LEASE ->
        beat[_pid] = TO_WITNESS;
        beatLeft[_pid] = LEASE;
        beatExcuses = beatExcuses | (excused << _pid);
        printf("the owner sends witness %d a heartbeat\n", _pid)
    }
    :: d_step {
        beat[_pid] == TO_WITNESS && (!HAS(voted, _pid) || !RULE(BOUND)) &&
        (!HAS(knowTakeover, _pid) || !RULE(EVICTED)) ->
        beat[_pid] = TO_OWNER;
        promise[_pid] = OUTLAST(LEASE);
        knowExcuse = knowExcuse | (beatExcuses & BIT(_pid));
        printf("witness %d acknowledges the heartbeat\n", _pid)
    }
    :: d_step {
        beat[_pid] == TO_OWNER ->
        lease[_pid] = (RULE(SENT) -> beatLeft[_pid] : LEASE);
        leased = leased | ((lease[_pid] > 0) << _pid);
        announced = announced | (beatExcuses & BIT(_pid));
        dropBeat(_pid);
        printf("the owner gets a lease of %d from witness %d\n", lease[_pid], _pid)
    }

    // The poll may be of an earlier ballot, and the vote may be lost.
    :: d_step {
        !HAS(voted, _pid) && (promise[_pid] == 0 || !RULE(PROMISE)) ->
        voted = voted | BIT(_pid);
        printf("witness %d votes for the eviction\n", _pid)
    }
    :: d_step {
        !takenOver && !HAS(agreed, _pid) && (!HAS(knowJoiner, _pid) || !RULE(TELL)) ->
        informed = informed | BIT(_pid);
        agreed = agreed | (voted & BIT(_pid));
        distrusted = distrusted || HAS(knowExcuse, _pid);
        printf("witness %d answers the present ballot\n", _pid)
    }
    :: d_step {
        HAS(voted, _pid) && (!HAS(agreed, _pid) || !RULE(BALLOT)) &&
        (!takenOver || HAS(knowTakeover, _pid) || !RULE(NEWS)) ->
        voted = voted & ~BIT(_pid);
        printf("the vote of witness %d ceases to bind it\n", _pid)
    }
    :: d_step {
        takenOver && !HAS(knowTakeover, _pid) ->
        knowTakeover = knowTakeover | BIT(_pid);
        printf("witness %d hears of the takeover\n", _pid)
    }

    // A witness that knows a newer claim replies with that, and the joiner gives up.
    :: d_step {
        handover == TAKEN && !HAS(knowJoiner, _pid) && (!HAS(voted, _pid) || !RULE(NO_HEIR)) &&
        (!HAS(knowTakeover, _pid) || handoverNewer) ->
        knowJoiner = knowJoiner | BIT(_pid);
        printf("witness %d acknowledges the joiner\n", _pid)
    }
    od
}

active proctype Owner()
{
    do
    :: d_step {
        OWNER_SERVES && written < WRITES ->
        written++;
        store[OWNER] = written;
        printf("the owner begins write %d\n", written)
    }
    :: d_step {
        OWNER_SERVES && acknowledgedByFirst < written && (HOLDER_HAS_IT || PASSED_OVER) &&
        (!excused || SPARE_HAS_IT || !RULE(REPLACE)) ->
        acknowledgedByFirst = written;
        acknowledged = (written > acknowledged -> written : acknowledged);
        printf("the owner acknowledges write %d\n", written)
    }
    :: d_step {
        EXCUSE && !excused && acknowledgedByFirst < written ->
        excused = true;
        printf("the owner excuses its holder\n")
    }
    :: d_step {
        HANDOVER && handover == UNSENT && (OWNER_SERVES || !RULE(LEASED)) ->
        handover = ON_ITS_WAY;
        frozen = true;
        handed = written;
        handoverNewer = takenOver || !RULE(NEWER);
        store[OWNER] = (RULE(KEEP) -> store[OWNER] : 0);
        printf("the owner sends the handover\n")
    }
    :: d_step {
        handover == TAKEN && store[OWNER] > 0 ->
        store[OWNER] = 0;
        printf("the owner gets the receipt, and drops its records\n")
    }
    :: d_step {
        handover == DENIED && frozen ->
        frozen = false;
        printf("the owner hears that the handover was not taken\n")
    }
    od
}

active proctype Adjacent()
{
    do
    :: d_step {
        store[ADJACENT] < written ->
        store[ADJACENT]++;
        printf("the holder gets write %d\n", store[ADJACENT])
    }
    :: d_step {
        !takenOver ->
        endBallot();
        beforePoll = acknowledged;
        printf("the adjacent begins a ballot\n")
    }
    :: d_step {
        MOST(agreed) ->
        takenOver = true;
        knowTakeover = BIT(ADJACENT);
        restored = !distrusted || !RULE(DISTRUST);
        endBallot();
        beforePoll = 0;
        printf("the adjacent takes over, and trusts its copy: %d\n", restored)
    }
    :: d_step {
        restored && acknowledged <= WRITES ->
        writeAsNewOwner(ADJACENT)
    }
    od
}

active proctype Spare()
{
    do
    :: d_step {
        excused && !SPARE_HAS_IT ->
        spareComplete = true;
        store[SPARE] = (store[SPARE] > acknowledgedByFirst -> store[SPARE] : acknowledgedByFirst);
        if
        :: store[SPARE] < written -> store[SPARE]++
        :: else
        fi;
        printf("the spare gets write %d\n", store[SPARE])
    }
    :: d_step {
        takenOver && !restored && spareComplete ->
        restored = true;
        store[ADJACENT] = (store[SPARE] > store[ADJACENT] -> store[SPARE] : store[ADJACENT]);
        printf("the spare restores the adjacent's records\n")
    }
    od
}

active proctype Joiner()
{
    do
    :: d_step {
        handover == ON_ITS_WAY || (handover == DENIED && !RULE(CALL_OFF)) ->
        handover = TAKEN;
        store[JOINER] = handed;
        handed = 0;
        printf("the joiner takes the handover\n")
    }
    :: d_step {
        handover == ON_ITS_WAY ->
        handover = DENIED;
        printf("an inquiry comes first, and the joiner denies having the handover\n")
    }
    :: d_step {
        handover == TAKEN && !inherited && (HALF_WITH_OWNER(knowJoiner) || !RULE(INHERIT)) ->
        inherited = true;
        printf("the joiner begins to serve\n")
    }
    :: d_step {
        inherited && acknowledged <= WRITES ->
        writeAsNewOwner(JOINER)
    }
    od
}

active proctype Time()
{
    byte i;
    do
    :: d_step {
        printf("a tick passes\n");
        for (i : 0 .. WITNESSES - 1) {
            RUN_DOWN(beatLeft[i], SLOW);
            RUN_DOWN(lease[i], SLOW);
            RUN_DOWN(promise[i], FAST);
            leased = leased & ~((lease[i] == 0) << i);
            if
            :: beatLeft[i] == 0 && RULE(SENT) -> dropBeat(i) // it can give no lease any more
            :: else
            fi
        }
        i = 0
    }
    od
}

// SPIN's report of a failed assertion shows its text, so each property has a name.
bool twoPeersServe = 1, readMissesWrite = 1, writeIsLost = 1, stateIsReached = 1;

active proctype Monitor()
{
    do
    :: d_step {
        OWNER_SERVES + takenOver + inherited > 1 ->
        assert(!twoPeersServe)
    }
    :: d_step {
        (OWNER_SERVES && store[OWNER] < acknowledged) ||
        (inherited && store[JOINER] < acknowledged) ||
        (restored && store[ADJACENT] < acknowledged) ||
        (READS_COPY && store[ADJACENT] < (RULE(POLL) -> beforePoll : acknowledged)) ->
        assert(!readMissesWrite)
    }
    :: d_step {
        KEEPS(OWNER) + KEEPS(ADJACENT) + KEEPS(SPARE) + KEEPS(JOINER) < 2 -> // one may crash
        assert(!writeIsLost)
    }
    :: d_step {
        REACH ->
        assert(!stateIsReached)
    }
    od
}
