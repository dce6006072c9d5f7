tables:
  - file: applications.csv
    role: doctors
    order: ranks
    columns: {id: [Resident], pair: [Programme], pairOrder: [Rank], partner: [Couple]}
  - file: programmes.csv
    role: hospitals
    headerRow: 0
    numberFrom: 1
    acceptUnlisted: true
    columns: {seats: [A], tiers: [B, C]}
  - file: third.csv
    role: doctor-details
    hospital: "3"
    scoreOrder: ranks
    columns: {id: [Resident], score: [Place]}
