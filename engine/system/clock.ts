export { systemClock, TimeSlice, type Clock } from './machine.js';
