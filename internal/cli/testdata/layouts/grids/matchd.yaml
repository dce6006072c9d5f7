tables:
  - file: wishes.csv
    role: doctors
    order: ranks
    levels: [keen, willing]
    unacceptable: [never]
    columns: {id: [Who], size: [Size], grid: ["*"]}
  - file: marks.txt
    role: hospitals
    separator: spaces
    headerRow: 1
    byColumn: true
    order: scores
    columns: {id: [Who], grid: ["*"]}
  - file: money.tsv
    role: hospital-details
    separator: tabs
    columns: {id: [Lab], budget: [Budget], seats: [Seats]}
  - file: allowed.csv
    role: doctor-details
    separator: bars
    columns: {id: [Who], eligibilityGrid: [north], vetoGrid: [south]}
