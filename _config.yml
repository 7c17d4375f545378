title: Reliability, Reproduced
