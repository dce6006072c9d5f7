terms: {doctor: paper, hospital: reviewer}
tables:
  - {file: papers.csv, role: doctors, order: scores, columns: {id: Paper, places: Reviews needed, grid: "*"}}
  - {file: reviewers.csv, role: hospitals, acceptUnlisted: true, columns: {id: Reviewer, seats: Most, floor: Fewest}}
