/* A face of the feasible set: the rows held as equalities, and the directions they leave free. */
#ifndef RUMFIT_OPTIM_FACE_H
#define RUMFIT_OPTIM_FACE_H

#include "optim/optim.h"

typedef struct {
  const optim_problem *problem;
  int size, capacity;
  int *rows;           /* the rows held, linearly independent */
  double *basis;       /* n x size, orthonormal: normals = basis triangle */
  double *triangle;    /* capacity x capacity, upper */
  double *multipliers; /* of the rows held, during a projection */
  double *weights;     /* capacity */
  double *residual;    /* n */
} face;

face face_new(const optim_problem *problem);

const double *face_normal(const face *f, int row);
bool face_holds(const face *f, int row);

/* Holds one more row; false, with no change, if those held imply it. */
bool face_add(face *f, int row);

/* Removes from x its part along the normals held. */
void face_restrict(const face *f, double *x);

/* Replaces B by its restriction to the free directions, and a positive multiple of the identity
   on the others. Solving with it and a restricted gradient gives a step within the face. */
void face_restrict_matrix(const face *f, double *b);

/* Moves x to the nearest point with normal_i . x <= room_i (or = room_i), and holds the rows that
   bind there. Rows with infinite room are ignored. False if there is no such point. */
bool face_project(face *f, const double *room, double *x);

#endif
